package io.asymkv.gateway.worker;

import io.asymkv.gateway.command.Call;
import io.asymkv.gateway.keyspace.Databases;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;

/** A worker for each partition, and threads for the calls that run alone. It is thread-safe. */
public final class PartitionWorkers implements AutoCloseable {
  /** Each may gather a large reply, so only so many run at a time. */
  private static final int MAX_ALONE = 32;

  /** For more look-ups than this, a change of threads is worth its cost. */
  private static final int MAX_IN_PLACE = 8;

  private final boolean embedded;
  private final Runner runner;
  private final List<PartitionWorker> workers;
  private final Semaphore places = new Semaphore(MAX_ALONE, true);
  private final ExecutorService alone = Executors.newVirtualThreadPerTaskExecutor();

  public PartitionWorkers(Databases databases) {
    this.embedded = databases.store().isEmbedded();
    this.runner = new Runner(databases);
    this.workers =
        IntStream.range(0, databases.store().partitions())
            .mapToObj(partition -> new PartitionWorker(runner, partition))
            .toList();
  }

  /**
   * Answers a few look-ups on the calling thread, if they have nothing to wait for: the store is in
   * this process, and no client's write is under way. A change of threads would take longer.
   */
  public void answerIfAtHand(Collection<Call> calls) {
    if (!embedded || calls.isEmpty() || calls.size() > MAX_IN_PLACE) {
      return;
    }
    for (Call call : calls) {
      if (call.isAnswered() || !call.isLookUp()) {
        return;
      }
    }
    if (workers.getFirst().isIdle() && places.availablePermits() == MAX_ALONE) {
      runner.runTogether(List.of(new Job(List.copyOf(calls), () -> {})));
    }
  }

  /** Queues a job. Call {@link #wake} once no more are at hand, so that they share a flush. */
  public void add(int partition, Job job) {
    workers.get(partition).add(job);
  }

  public void wake() {
    workers.forEach(PartitionWorker::wake);
  }

  public void runAlone(Call call, Runnable onReturn) {
    alone.execute(
        () -> {
          places.acquireUninterruptibly();
          try {
            call.answer(runner.runAlone(call));
          } finally {
            places.release();
            onReturn.run();
          }
        });
  }

  /** Lets the threads end after the work that they have begun. */
  @Override
  public void close() {
    alone.shutdown();
    workers.forEach(PartitionWorker::stop);
  }
}
