package io.asymkv.cli.upgrade;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.Child;
import io.asymkv.cli.Client;
import io.asymkv.cli.Invocation;
import io.asymkv.cli.Processes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** The {@link Writer}s of one store, one after another, and the audit of what they wrote. */
final class Traffic {
  /** So many new writes show that a writer has got past a change, in every partition. */
  private static final int PROGRESS = 100;

  private final Processes processes;
  private final String url;
  private final Map<String, String> acknowledged = new HashMap<>();
  private int writers;
  private Child writer;

  Traffic(Processes processes, String url) {
    this.processes = processes;
    this.url = Client.patient(url);
  }

  /** Starts a writer, and returns once it writes. */
  void start(Build sdk) {
    writer = launch(sdk);
    awaitProgress();
  }

  /** Starts a new writer before it stops the old, so that the writes never pause. */
  void replaceWriter(Build sdk) {
    Child old = writer;
    start(sdk);
    finish(old);
  }

  void awaitProgress() {
    writer.awaitLines(writer.lines().size() + PROGRESS);
  }

  /** Stops the writer once it has written some more, and fails if it has seen an error. */
  void stop() {
    awaitProgress();
    finish(writer);
  }

  private Child launch(Build sdk) {
    return processes.start(sdk.java(Writer.class, url, "writer-" + ++writers));
  }

  private void finish(Child finishing) {
    finishing.endInput();
    for (String line : finishing.awaitSuccess().lines().toList()) {
      String[] write = line.split(" ", 2);
      acknowledged.put(write[0], write[1]);
    }
  }

  /** Names each key that is not as the stopped writers were told. */
  List<String> audit() {
    Map<String, String> stored =
        Invocation.on(url, "scan", "--table", Writer.TABLE)
            .succeeds()
            .lines()
            .map(line -> line.split("\t", 2))
            .collect(toMap(entry -> entry[0], entry -> entry[1]));
    return Stream.concat(acknowledged.keySet().stream(), stored.keySet().stream())
        .distinct()
        .filter(key -> !Objects.equals(stored.get(key), acknowledged.get(key)))
        .map(key -> "%s is %s, not %s".formatted(key, stored.get(key), acknowledged.get(key)))
        .toList();
  }

  void assertNothingIsLostOrDoubled() {
    assertThat(acknowledged).isNotEmpty();
    assertThat(audit()).isEmpty();
    assertThat(Invocation.on(url, "check").succeeds()).contains("sound");
  }

  void assertReleaseOneSdkIsRefused() {
    Child refused = launch(Build.RELEASE_1);
    refused.await("a refusal or a write", () -> !(refused.err() + refused.out()).isEmpty());
    assertThat(refused.out()).isEmpty();
    assertThat(refused.awaitExit()).isNotZero();
    assertThat(refused.err()).contains("io.asymkv.IncompatibleException");
  }
}
