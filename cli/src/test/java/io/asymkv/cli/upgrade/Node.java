package io.asymkv.cli.upgrade;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.Child;
import io.asymkv.cli.Processes;
import java.util.List;

/** A daemon that keeps its arguments, and so its directory and port, from one build to the next. */
final class Node {
  private final Processes processes;
  private final List<String> arguments;
  private Child running;

  Node(Processes processes, String... arguments) {
    this.processes = processes;
    this.arguments = List.of(arguments);
  }

  /** Returns its URL once it is ready. */
  String start(Build build) {
    running = processes.start(build.asymkv(arguments));
    return running.awaitReady();
  }

  void stop() {
    running.signal("TERM");
    running.awaitSuccess();
  }

  void replace(Build build) {
    stop();
    start(build);
  }

  /** Stops it, and shows that release 1 cannot take its place. */
  void assertReleaseOneRefusesToStart() {
    stop();
    Child old = processes.start(Build.RELEASE_1.asymkv(arguments));
    assertThat(old.awaitExit()).as(old.err()).isEqualTo(3);
    assertThat(old.err()).contains("Use a newer release");
  }
}
