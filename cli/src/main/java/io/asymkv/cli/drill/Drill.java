package io.asymkv.cli.drill;

import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Every drill, in the order in which {@code all} runs them. */
enum Drill {
  READER_CRASH("kill -9 of a front-end that reads", DrillScripts::readerCrash),
  WRITER_CRASH("kill -9 of the front-end that holds the writer lock", DrillScripts::writerCrash),
  BACKEND_RESTART("kill -9 of the primary, which then rejoins", DrillScripts::backendRestart),
  BACKEND_LOST("The primary and its disk are lost, and replaced", DrillScripts::backendLost),
  MIRROR_CRASH("kill -9 of a mirror, which then rejoins", DrillScripts::mirrorCrash),
  DOUBLE_CRASH("kill -9 of the writing front-end and the primary", DrillScripts::doubleCrash),
  PAUSED_PRIMARY("The primary is frozen, and wakes up deposed", DrillScripts::pausedPrimary),
  PAUSED_READER("A front-end is frozen while it holds a read lease", PausedReader::play),
  CUT_ZOOKEEPER("The primary is cut off from ZooKeeper only", DrillScripts::cutZooKeeper),
  CUT_MIRRORS("The primary is cut off from its mirrors only", DrillScripts::cutMirrors),
  ZOOKEEPER_OUTAGE("ZooKeeper is down for longer than the lease", DrillScripts::zooKeeperOutage),
  ALL_KILLED("kill -9 of all nodes and ZooKeeper at once", DrillScripts::allKilled),
  SWITCHOVER("A planned change of primary", DrillScripts::switchover),
  ROLLING_RESTART("Each node in turn is stopped and started", DrillScripts::rollingRestart),
  OLD_FOLDER("A node's directory is put back from an older copy", DrillScripts::oldDirectory),
  WRONG_CLOCK("A node whose clock is a day wrong becomes the primary", DrillScripts::wrongClock),
  RANDOM("A seeded mix of faults, for --duration", RandomMix::play),
  LOAD("Full load and no fault, for --duration. Not in 'all'", DrillScripts::load);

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
