package io.asymkv.cli.drill;

import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Every drill, in the order in which {@code all} runs them. */
enum Drill {
  READER_CRASH("kill -9 of a front-end that reads", Scripts::readerCrash),
  WRITER_CRASH("kill -9 of the front-end that holds the writer lock", Scripts::writerCrash),
  BACKEND_RESTART("kill -9 of the primary, which then rejoins", Scripts::backendRestart),
  BACKEND_LOST("The primary and its disk are lost, and replaced", Scripts::backendLost),
  MIRROR_CRASH("kill -9 of a mirror, which then rejoins", Scripts::mirrorCrash),
  DOUBLE_CRASH("kill -9 of the writing front-end and the primary", Scripts::doubleCrash),
  PAUSED_PRIMARY("The primary is frozen, and wakes up deposed", Scripts::pausedPrimary),
  CUT_ZOOKEEPER("The primary is cut off from ZooKeeper only", Scripts::cutZooKeeper),
  CUT_MIRRORS("The primary is cut off from its mirrors only", Scripts::cutMirrors),
  ZOOKEEPER_OUTAGE("ZooKeeper is down for longer than the lease", Scripts::zooKeeperOutage),
  ALL_KILLED("kill -9 of all nodes and ZooKeeper at once", Scripts::allKilled),
  SWITCHOVER("A planned change of primary", Scripts::switchover),
  ROLLING_RESTART("Each node in turn is stopped and started", Scripts::rollingRestart),
  OLD_FOLDER("A node's directory is put back from an older copy", OldDirectory::play),
  WRONG_CLOCK("A node whose clock is a day wrong becomes the primary", WrongClock::play),
  RANDOM("A seeded mix of faults, for --duration", RandomMix::play),
  LOAD("Full load and no fault, for --duration. Not in 'all'", Scripts::load);

  private final String summary;

  @SuppressWarnings("ImmutableEnumChecker") // A reference to a static method.
  private final Consumer<DrillSteps> script;

  Drill(String summary, Consumer<DrillSteps> script) {
    this.summary = summary;
    this.script = script;
  }

  /** The drills that have a fault. */
  static List<Drill> all() {
    return Stream.of(values()).filter(drill -> drill != LOAD).toList();
  }

  /** Its name on the command line. */
  String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  String summary() {
    return summary;
  }

  Consumer<DrillSteps> script() {
    return script;
  }
}
