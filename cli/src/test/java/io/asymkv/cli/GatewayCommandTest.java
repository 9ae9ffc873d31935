package io.asymkv.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code asymkv gateway}, as a process of its own. */
class GatewayCommandTest {
  @AutoClose private final Processes processes = new Processes();
  @TempDir private Path directory;

  private String store() {
    return "file:" + directory.resolve("pool");
  }

  private String redisCli(String url, String... lines) {
    String port = String.valueOf(URI.create(url).getPort());
    Child cli = processes.start(new ProcessBuilder("redis-cli", "-p", port));
    cli.send(String.join("\n", lines));
    cli.endInput();
    return cli.awaitSuccess();
  }

  @Test
  @Tag("interop")
  void whatItAcknowledgedSurvivesAKillAndTheCommandSeesIt() throws IOException {
    ProcessBuilder first =
        Processes.javaCommand(Main.class, "gateway", "--listen", "0", "--table", "users");
    first.environment().put("ASYMKV_STORE", store());
    first.environment().put("ASYMKV_SECRET", "first");
    Child gateway = processes.start(first);
    assertThat(redisCli(gateway.awaitReady(), "get k", "auth first", "set k v", "hset h f w"))
        .startsWith("NOAUTH")
        .endsWith("OK\nOK\n1\n");
    gateway.kill();
    assertThat(Invocation.on(store(), "scan", "--table", "users").succeeds()).isEqualTo("k\tv\n");

    Path secret = Files.writeString(directory.resolve("secret"), "second\n");
    gateway =
        processes.asymkv(
            "gateway",
            "--listen=0",
            "--table=users",
            "--store",
            store(),
            "--secret-file=" + secret);
    assertThat(redisCli(gateway.awaitReady(), "auth first", "auth second", "hget h f"))
        .startsWith("WRONGPASS")
        .endsWith("OK\nw\n");
    gateway.signal("TERM");
    assertThat(gateway.awaitExit()).isZero();
    assertThat(gateway.err()).doesNotContain("second", "Exception");
  }

  @Test
  void aBadSetUpIsRefusedWithItsRemedy() throws IOException {
    Path empty = Files.writeString(directory.resolve("empty"), "\n");
    assertThat(gateway("--secret-file", empty.toString()).fails(2)).contains("must hold");
    assertThat(gateway("--secret-file", empty + ".gone").fails(2)).contains("cannot be read");
    Invocation.on(store(), "create-table", "unordered", "--index", "hash").succeeds();
    assertThat(gateway("--table", "unordered").err()).contains("use an ordered kind");
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertThat(gateway("--listen", "" + taken.getLocalPort()).fails(3)).contains("cannot listen");
    }
  }

  private Invocation gateway(String option, String value) {
    return Invocation.on(store(), "gateway", option, value);
  }
}
