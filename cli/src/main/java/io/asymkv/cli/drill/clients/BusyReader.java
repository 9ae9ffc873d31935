package io.asymkv.cli.drill.clients;

import io.asymkv.cli.child.ChildJvm;
import io.asymkv.cli.child.Children;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.history.Action;
import io.asymkv.cli.history.Operation;
import java.util.List;
import java.util.stream.Stream;

/**
 * A front-end in a process of its own, which reads a workload's registers as fast as it can.
 *
 * <p>Unlike a {@link RemoteFrontEnd} it waits for no pipe between reads. So a signal meets it in
 * the middle of one, and the next follows at once. It has to time them itself, on a monotonic clock
 * that both processes share. Each look at its counters checks that they do.
 */
public final class BusyReader {
  static final String NAME = "busy";

  /** The questions. The answer to the second is a word for each read, and the process then ends. */
  static final String COUNT = "count";

  private static final String FINISH = "finish";

  /** What the process has done since it started. */
  public record Counters(long atNanos, long reads, long roundTrips, long compilingMillis) {
    String encode() {
      return atNanos + " " + reads + " " + roundTrips + " " + compilingMillis;
    }

    static Counters decode(String line) {
      long[] numbers = Stream.of(line.split(" ", -1)).mapToLong(Long::parseLong).toArray();
      return new Counters(numbers[0], numbers[1], numbers[2], numbers[3]);
    }
  }

  private final ChildJvm process;
  private final Workload workload;

  /** Starts the process, and waits until it has connected. */
  public BusyReader(Children children, String url, Workload workload) {
    this.workload = workload;
    this.process = children.java("reader", BusyReaderMain.class, List.of(url, workload.table()));
    process.awaitReady();
  }

  /** It must not be paused. */
  public Counters counters() {
    long before = System.nanoTime();
    Counters counters = Counters.decode(ask(COUNT));
    if (counters.atNanos() < before || counters.atNanos() > System.nanoTime()) {
      throw new CommandException(
          Exit.FAILED, "Processes here share no clock, so the reader's history cannot be checked.");
    }
    return counters;
  }

  /** Freezes it, and returns what wakes it. */
  public Runnable pause() {
    return process.pause();
  }

  /** Ends the process, and adds its reads to the workload's history. */
  public void finish() {
    Stream<String> words = Stream.of(ask(FINISH).split(" ", -1)).filter(word -> !word.isEmpty());
    workload.addToHistory(words.map(BusyReader::decode).toList());
    if (process.awaitExit() != 0) {
      throw new CommandException(Exit.FAILED, process.describeExit());
    }
  }

  private String ask(String question) {
    String answer = process.ask(question);
    if (answer == null) {
      throw new CommandException(Exit.FAILED, process.describeExit());
    }
    return answer;
  }

  /** {@code KEY,START,END,VALUE}. No value of a drill is empty, or has a comma or a space. */
  static String encode(Operation read) {
    String value = ((Action.Get) read.action()).value();
    return read.key() + "," + read.start() + "," + read.end() + "," + (value == null ? "" : value);
  }

  private static Operation decode(String word) {
    String[] parts = word.split(",", -1);
    Action found = new Action.Get(parts[3].isEmpty() ? null : parts[3]);
    return new Operation(NAME, parts[0], found, Long.parseLong(parts[1]), Long.parseLong(parts[2]));
  }
}
