package io.asymkv.cli.drill;

import io.asymkv.cli.drill.clients.BusyReader;
import io.asymkv.cli.drill.clients.BusyReader.Counters;
import io.asymkv.cli.drill.clients.SlowCalls;
import io.asymkv.cli.drill.cluster.DrillFailedException;
import io.asymkv.cli.drill.cluster.Timeline;
import java.time.Duration;

/**
 * The script that freezes the holder of a read lease. Writers may wait for that lease to run out,
 * once. Whether the holder reads anything stale when it wakes up is left to the history.
 */
final class PausedReader {
  /** Six read leases: time to run one out, to sit out a suspension, and to be given another. */
  private static final Duration PAUSE = Duration.ofMillis(600);

  /**
   * The system property by which tests, which share their machine, have the waits only reported.
   */
  static final String UNTIMED = "asymkv.drill.untimed";

  private static final Duration LONGEST_WAIT = Duration.ofMillis(250);

  /** A lease can be lost just before the signal, and that pause then shows nothing. */
  private static final int MOST_PAUSES = 5;

  /** With no read lease, every read makes a round trip. With one, those of keys under notice do. */
  private static final int READS_PER_ROUND_TRIP = 100;

  private static final int READS_AS_PROOF = 1000;
  private static final Duration WARM_UP_STEP = Duration.ofSeconds(1);
  private static final int MOST_WARM_UP_STEPS = 20;
  private static final long IDLE_COMPILER_MILLIS = 50;

  private final DrillSteps steps;
  private final Traffic traffic;
  private final Timeline timeline;
  private final BusyReader reader;
  private Counters lastLook;

  private PausedReader(DrillSteps steps, BusyReader reader) {
    this.steps = steps;
    this.traffic = steps.traffic();
    this.timeline = steps.cluster().timeline();
    this.reader = reader;
    this.lastLook = reader.counters();
  }

  static void play(DrillSteps steps) {
    Traffic traffic = steps.traffic();
    traffic.setWriting(true);
    traffic.slowDown();
    BusyReader reader = traffic.startBusyReader();
    steps.cluster().timeline().note("a front-end in another process reads flat out");
    try {
      PausedReader script = new PausedReader(steps, reader);
      script.warmUp();
      script.measure();
    } finally {
      reader.finish();
    }
  }

  /** Runs the code of a pause once, then waits for a step with no compiling and no slow call. */
  private void warmUp() {
    awaitReadLease();
    pause(", as a rehearsal");
    for (int step = 0; step < MOST_WARM_UP_STEPS; step++) {
      Counters before = reader.counters();
      steps.pass(WARM_UP_STEP);
      Counters after = reader.counters();
      if (after.compilingMillis() - before.compilingMillis() <= IDLE_COMPILER_MILLIS
          && traffic.slowCalls().during(before.atNanos(), after.atNanos()).delays() == 0) {
        timeline.note("the warm-up is over");
        return;
      }
    }
    timeline.note("the warm-up is cut short: this machine does not come to rest");
  }

  private void measure() {
    for (int pauses = 0; pauses < MOST_PAUSES; pauses++) {
      awaitReadLease();
      SlowCalls slow = pause("");
      traffic.takeLongestWait();
      if (slow.delays() > 0) {
        timeline.note("slow calls, in ms from the first: " + slow.describe());
        if (!Boolean.getBoolean(UNTIMED)) {
          judge(slow);
        }
        timeline.note("the longest delay of a writer was " + slow.longest().toMillis() + " ms");
        awaitReadLease();
        return;
      }
      timeline.note("no writer waited for the reader");
    }
    throw new DrillFailedException(
        "No writer waited for the reader's read lease in any of " + MOST_PAUSES + " pauses.");
  }

  /** Fails unless the slow calls of one pause are within the limits. */
  static void judge(SlowCalls slow) {
    if (slow.longest().compareTo(LONGEST_WAIT) > 0) {
      throw new DrillFailedException(
          "A writer waited %d ms while the reader was paused. The limit is %d ms."
              .formatted(slow.longest().toMillis(), LONGEST_WAIT.toMillis()));
    }
    if (slow.delays() > 1) {
      throw new DrillFailedException(
          "One pause delayed the writers %d times, each for over %d ms."
              .formatted(slow.delays(), SlowCalls.THRESHOLD.toMillis()));
    }
  }

  /** The writers' waits meanwhile are not the fault's doing. */
  private void awaitReadLease() {
    lastLook = reader.counters();
    try {
      traffic.await("the reader to hold a read lease", this::readsLocally);
    } finally {
      traffic.ignoreWaits();
    }
    timeline.note("the reader holds a read lease, after " + lastLook.reads() + " reads");
  }

  /** Whether hardly any read has made a round trip since the last look. */
  private boolean readsLocally() {
    Counters before = lastLook;
    lastLook = reader.counters();
    long reads = lastLook.reads() - before.reads();
    long roundTrips = lastLook.roundTrips() - before.roundTrips();
    return reads >= Math.max(READS_AS_PROOF, roundTrips * READS_PER_ROUND_TRIP);
  }

  /** Returns the slow calls that were under way during the pause, once all of them have ended. */
  private SlowCalls pause(String remark) {
    Runnable resume = reader.pause();
    // Sending the signal starts a process, which can take long. The reader runs until then.
    long fromNanos = System.nanoTime();
    long toNanos;
    try {
      timeline.note("SIGSTOP the reader" + remark);
      steps.pass(PAUSE);
      toNanos = System.nanoTime();
    } finally {
      resume.run();
    }
    timeline.note("SIGCONT the reader");
    traffic.awaitAnswers();
    return traffic.slowCalls().during(fromNanos, toNanos);
  }
}
