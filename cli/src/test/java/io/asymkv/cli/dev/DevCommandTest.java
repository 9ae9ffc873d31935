package io.asymkv.cli.dev;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.Child;
import io.asymkv.cli.Invocation;
import io.asymkv.cli.Processes;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DevCommandTest {
  private static final String PATIENT = "?timeout=2m";

  @TempDir Path directory;
  @AutoClose final Processes processes = new Processes();

  @Test
  void itsSuggestionsWorkItsDataLastsAndItLeavesNothingRunning() throws IOException {
    Child first = dev();
    String url = first.awaitReady() + PATIENT;
    Invocation.on(url, "put", "greeting", "hello").succeeds();
    try (Socket redis =
        new Socket(InetAddress.ofLiteral(Ports.HOST), numberAfter("redis-cli -p ", first))) {
      redis.getOutputStream().write("PING\r\n".getBytes(UTF_8));
      assertThat(new String(redis.getInputStream().readNBytes(5), UTF_8)).isEqualTo("+PONG");
    }

    int primary = numberAfter("kill -9 ", first);
    first.descendants().stream()
        .filter(node -> node.pid() == primary)
        .forEach(ProcessHandle::destroyForcibly);
    first.await("the news", () -> first.err().contains("is down"));
    assertThat(Invocation.on(url, "get", "greeting").succeeds()).isEqualTo("hello");

    Child rival = dev();
    assertThat(rival.awaitExit()).isEqualTo(3);
    assertThat(rival.err()).contains("is in use");

    first.await("the restart", () -> first.err().contains("is back"));
    assertThat(first.descendants()).hasSize(3);
    first.endFamily("KILL");

    Child second = dev();
    url = second.awaitReady() + PATIENT;
    assertThat(Invocation.on(url, "get", "greeting").succeeds()).isEqualTo("hello");
    second.endFamily("TERM");
    assertThat(second.awaitSuccess().lines()).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({
    "--zookeeper-port, --gateway-port",
    "--gateway-port, --zookeeper-port",
    "--node-port, --zookeeper-port"
  })
  void aPortInUseIsExplainedBeforeAnythingStarts(String option, String free) throws IOException {
    try (ServerSocket squatter = new ServerSocket(0, 0, InetAddress.ofLiteral(Ports.HOST))) {
      int port = squatter.getLocalPort();
      Invocation dev =
          Invocation.on("", "dev", "--dir=" + directory, option + "=" + port, free + "=0");
      assertThat(dev.fails(3)).contains("port " + port, "choose another with " + option);
    }
    assertThat(directory).isEmptyDirectory();
  }

  private Child dev() {
    return processes.asymkv("dev", "--dir=" + directory, "--zookeeper-port=0", "--gateway-port=0");
  }

  private static int numberAfter(String text, Child dev) {
    dev.await("its suggestions", () -> dev.err().contains("Ctrl-C"));
    Matcher match = Pattern.compile(text + "(\\d+)").matcher(dev.err());
    assertThat(match.find()).as(dev.err()).isTrue();
    return Integer.parseInt(match.group(1));
  }
}
