package io.asymkv.cli.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.Child;
import io.asymkv.cli.Main;
import io.asymkv.cli.Processes;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The servers are processes, since ZooKeeper takes its login from the whole process. */
class SecuredEnsembleTest {
  private static final InetAddress HOST = InetAddress.ofLiteral("127.0.0.1");

  @TempDir Path directory;
  @AutoClose private final Processes processes = new Processes();
  private int[] ports;

  @Test
  void onlyServersWithTheSecretJoin() throws IOException {
    ports = Processes.freePorts(9);
    Child stranger = start(1, "no");
    Child member = start(2, "open sesame");
    start(3, "open sesame");

    member.await("a majority", () -> isServing(2) && isServing(3));
    stranger.await("its refusal", () -> stranger.err().contains("Authentication failed"));
    assertThat(isServing(1)).isFalse();
    assertThat(member.err()).doesNotContain("sesame");
  }

  private Child start(int id, String secret) {
    String ensemble =
        IntStream.range(0, 3)
            .mapToObj(i -> "127.0.0.1:" + ports[3 + i] + ":" + ports[6 + i])
            .collect(Collectors.joining(","));
    ProcessBuilder command =
        Processes.javaCommand(
            Main.class,
            "zookeeper",
            "--id=" + id,
            "--ensemble=" + ensemble,
            "--listen=" + ports[id - 1],
            "--dir=" + directory.resolve("z" + id));
    command.environment().put("ASYMKV_SECRET", secret);
    return processes.start(command);
  }

  private boolean isServing(int id) {
    try (Socket socket = new Socket(HOST, ports[id - 1])) {
      socket.setSoTimeout(10_000);
      socket.getOutputStream().write("srvr".getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8).contains("Mode:");
    } catch (IOException notYet) {
      return false;
    } finally {
      LockSupport.parkNanos(MILLISECONDS.toNanos(100));
    }
  }
}
