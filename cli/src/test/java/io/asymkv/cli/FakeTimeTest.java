package io.asymkv.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A node whose clock is wrong at the level of the C library, as libfaketime makes it. */
@Tag("interop")
class FakeTimeTest {
  @TempDir Path directory;
  @AutoClose final Processes processes = new Processes();

  private ProcessBuilder node(String id, String url) {
    return Processes.javaCommand(
        Main.class,
        "mirror",
        "--id=" + id,
        "--cluster=" + url,
        "--listen=127.0.0.1:0",
        "--dir=" + directory.resolve(id));
  }

  @Test
  void aPrimaryThatIsADayAheadExpiresNothingAndIsNamed() {
    Child library =
        processes.start(new ProcessBuilder("faketime", "-m", "-f", "+0", "printenv", "LD_PRELOAD"));
    String url =
        processes
                .asymkv("zookeeper", "--listen=127.0.0.1:0", "--dir=" + directory.resolve("zk"))
                .awaitReady()
            + "/test";
    ProcessBuilder ahead = node("n2", url);
    ahead.environment().put("LD_PRELOAD", library.awaitSuccess().strip());
    ahead.environment().put("FAKETIME", "+1d");
    ahead.environment().put("FAKETIME_DONT_FAKE_MONOTONIC", "1");
    ahead.environment().put("FAKETIME_FORCE_MONOTONIC_FIX", "0");
    Child wrong = processes.start(ahead);
    Stream.of("n1", "n3").forEach(id -> processes.start(node(id, url)));
    Invocation.on(url, "init").succeeds();
    Invocation.on(Client.patient(url), "put", "key", "value", "--ttl=12h").succeeds();

    wrong.await("the switchover", () -> Invocation.on(url, "switchover", "--to=n2").code() == 0);
    wrong.await("its warning", () -> wrong.err().contains("clock is 1d 0h ahead"));

    assertThat(Invocation.on(Client.patient(url), "get", "key").succeeds()).isEqualTo("value");
    assertThat(Invocation.on(url, "status").succeeds())
        .containsPattern("n2 .*its clock is 1d 0h ahead")
        .containsOnlyOnce("its clock")
        .doesNotContain("partition's time");
  }
}
