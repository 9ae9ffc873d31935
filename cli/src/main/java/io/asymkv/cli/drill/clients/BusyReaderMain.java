package io.asymkv.cli.drill.clients;

import static java.util.stream.Collectors.joining;

import io.asymkv.Store;
import io.asymkv.cli.child.ParentPipe;
import io.asymkv.cli.console.Logs;
import io.asymkv.cli.history.Action;
import io.asymkv.cli.history.Operation;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;

/**
 * The process behind a {@link BusyReader}. One thread reads the registers with no rest, and owns
 * the log until it has ended. The main thread answers the parent.
 */
final class BusyReaderMain {
  /** More than paced writers cause in the longest wait of a drill. */
  private static final int MOST_READS_KEPT = 50_000;

  private final LocalFrontEnd frontEnd;
  private final ReadLog log = new ReadLog(MOST_READS_KEPT);
  private volatile long reads;
  private volatile boolean stopping;

  private BusyReaderMain(LocalFrontEnd frontEnd) {
    this.frontEnd = frontEnd;
  }

  /** Its arguments are a store's URL and a table. It ends with an error if a read does. */
  public static void main(String[] arguments) throws InterruptedException {
    BlockingQueue<String> questions = new LinkedBlockingQueue<>();
    ParentPipe.hold(questions::add);
    Logs.install();
    try (Store store = Store.connect(arguments[0])) {
      System.out.println("ready " + arguments[1]);
      new BusyReaderMain(new LocalFrontEnd(store, arguments[1])).serve(questions);
    }
  }

  private void serve(BlockingQueue<String> questions) throws InterruptedException {
    CompletableFuture<Void> reading =
        CompletableFuture.runAsync(
            this::read, task -> Thread.ofPlatform().name("asymkv-reader").daemon().start(task));
    while (questions.take().equals(BusyReader.COUNT)) {
      if (reading.isDone()) {
        reading.join();
      }
      System.out.println(counters().encode());
    }
    stopping = true;
    reading.join();
    System.out.println(log.kept().stream().map(BusyReader::encode).collect(joining(" ")));
  }

  private BusyReader.Counters counters() {
    return new BusyReader.Counters(
        System.nanoTime(),
        reads,
        frontEnd.store().statistics().readRoundTrips(),
        ManagementFactory.getCompilationMXBean().getTotalCompilationTime());
  }

  private void read() {
    List<String> keys = IntStream.range(0, Client.REGISTERS).mapToObj(Client::register).toList();
    Action get = new Action.Get(null);
    for (long done = 0; !stopping; reads = ++done) {
      if (log.isFull()) {
        throw new IllegalStateException("The reads no longer fit in a history.");
      }
      String key = keys.get((int) (done % keys.size()));
      long start = System.nanoTime();
      Action found = frontEnd.call(key, get);
      log.add(new Operation(BusyReader.NAME, key, found, start, System.nanoTime()));
    }
  }
}
