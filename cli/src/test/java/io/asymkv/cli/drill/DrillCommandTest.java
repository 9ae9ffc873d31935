package io.asymkv.cli.drill;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.Child;
import io.asymkv.cli.Invocation;
import io.asymkv.cli.Main;
import io.asymkv.cli.Processes;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The drills, run as an operator runs them. No test sets a limit on an outage. */
@Tag("drills")
class DrillCommandTest {
  @TempDir Path directory;
  @AutoClose final Processes processes = new Processes();

  @Test
  void everyDrillPassesAndLeavesNothingBehind() {
    ProcessBuilder all = drill("all --json --seed 1 --duration 1s");
    all.command().add(1, "-D" + PausedReader.UNTIMED + "=true");
    Child drills = processes.start(all);
    int done = 0;
    for (Drill drill : Drill.all()) {
      assertThat(drills.awaitLines(done + 1).get(done++))
          .startsWith("{\"drill\":\"" + drill.label() + "\",\"seed\":1,\"passed\":true,")
          .containsPattern("\"acknowledged\":[1-9]\\d*,\"lost\":0,\"duplicated\":0,")
          .contains("is linearizable", "check: sound", "the 3 copies hold the same data");
    }
    drills.awaitSuccess();
    assertThat(drills.out())
        .containsPattern("\"atEnd\":\\[\\{\"process\":\"n\\d\".*\"heapBytes\":[1-9]");
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void acknowledgingBeforeReplicatingFailsADrill(@TempDir Path classes) throws IOException {
    HastyPrimary.writeTo(classes);
    Child drill = startWith(classes, "cut-mirrors --seed 1");

    assertThat(drill.awaitExit()).as(drill.out() + drill.err()).isEqualTo(1);
    assertThat(drill.out())
        .contains("is not linearizable")
        .containsPattern("FAILED .* acknowledged, [1-9]\\d* lost");
    try (Stream<Path> kept = Files.list(directory)) {
      Path site = kept.findAny().orElseThrow();
      assertThat(drill.err()).contains("kept in " + site);
      assertThat(site.resolve("logs/history.log")).isNotEmptyFile();
      assertThat(site.resolve("logs/n1.log")).isNotEmptyFile();
    }
  }

  /** A reader that happens to ask the primary first is up to date, so it may take a few runs. */
  @Test
  void readingUnderALeaseThatHasRunOutFailsADrill(@TempDir Path classes) throws Exception {
    EndlessReadLease.atTheHolder(classes);
    Child drill = startWith(classes, "paused-reader --seed 1 --repeat 10");

    assertThat(drill.awaitExit()).as(drill.out() + drill.err()).isEqualTo(1);
    assertThat(drill.out())
        .contains("is not linearizable", "busy: get")
        .containsPattern("FAILED .* 0 lost, .* [1-9]\\d* stale key");
  }

  @Test
  void waitingForAReadLeaseThatHasRunOutFailsADrill(@TempDir Path classes) throws Exception {
    EndlessReadLease.atThePrimary(classes);
    Child drill = startWith(classes, "paused-reader --seed 1");

    assertThat(drill.awaitExit()).as(drill.out() + drill.err()).isEqualTo(1);
    assertThat(drill.out())
        .containsPattern("A writer waited \\d+ ms while the reader was paused")
        .contains("is linearizable");
  }

  /** The long lease keeps an overloaded machine from failing over by itself. */
  @Test
  void loadPassesUntilTheEpochChanges() {
    Child drill = processes.start(drill("load --duration 1s --repeat 1000 --lease 20s"));
    drill.await("one run", () -> drill.out().contains("\npassed "));
    String url = drill.err().substring(drill.err().indexOf("zk://")).strip();

    // A change between two runs is no failure, so it may take more than one.
    drill.await(
        "a failure",
        () -> {
          Invocation.on(url, "switchover", "--wait=5s");
          return drill.out().contains("\nFAILED ");
        });
    assertThat(drill.awaitExit()).isEqualTo(1);
    assertThat(drill.out()).containsPattern("The epoch went from \\d+ to \\d+ with no fault");
  }

  @Test
  void anInterruptedDrillLeavesNothingBehind() {
    Child drill = processes.start(drill("paused-primary --lease 20s"));
    drill.await("the pause", () -> drill.out().contains("SIGSTOP"));
    assertThat(drill.descendants()).hasSizeGreaterThanOrEqualTo(4);

    drill.endFamily("TERM");
    assertThat(drill.out()).doesNotContain("FAILED");
    assertThat(directory).isEmptyDirectory();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          fire                   | 2 | Choose all, or reader-crash,
          all --repeat 0         | 2 | at least 1
          all --lease 1h         | 2 | between 1s and 20s
          all --dir /dev/null/x  | 3 | with --dir
          """)
  void wrongUsageStartsNothing(String arguments, int code, String remedy) {
    assertThat(Invocation.on("", ("drill " + arguments).split(" ")).fails(code)).contains(remedy);
  }

  @Test
  void theHelpListsEveryDrill() {
    assertThat(Invocation.on("", "drill", "--help").succeeds())
        .contains(Stream.of(Drill.values()).map(Drill::label).toList());
  }

  private Child startWith(Path plantedClasses, String arguments) {
    ProcessBuilder command = drill(arguments);
    command
        .environment()
        .compute("CLASSPATH", (_, path) -> plantedClasses + File.pathSeparator + path);
    return processes.start(command);
  }

  private ProcessBuilder drill(String arguments) {
    ProcessBuilder command = Processes.javaCommand(Main.class, ("drill " + arguments).split(" "));
    command.command().add("--dir=" + directory);
    return command;
  }
}
