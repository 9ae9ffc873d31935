package io.asymkv.cli.security;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.Invocation;
import io.asymkv.cli.Processes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Certificates that OpenSSL makes, by the commands in docs/security.md. */
@Tag("interop")
class OpenSslTest {
  @TempDir Path directory;
  @AutoClose final Processes processes = new Processes();

  @Test
  void theDocumentedCertificatesSecureABackEnd() throws IOException {
    String page = Files.readString(Path.of("../docs/security.md"));
    int start = page.indexOf("new=\"openssl req");
    String commands = page.substring(start, page.indexOf("asymkv backend", start));
    processes
        .start(new ProcessBuilder("sh", "-ec", commands).directory(directory.toFile()))
        .awaitSuccess();

    String url =
        processes
            .asymkv(
                "backend",
                "--listen=127.0.0.1:0",
                "--dir=" + directory.resolve("pool"),
                "--tls-cert=" + directory.resolve("node.pem"),
                "--tls-key=" + directory.resolve("node.key"))
            .awaitReady();
    String trusting = "--tls-ca=" + directory.resolve("ca.pem");
    Invocation.on(url, "put", "greeting", "hello", trusting).succeeds();
    assertThat(Invocation.on(url, "get", "greeting", trusting).succeeds()).isEqualTo("hello");
    assertThat(Invocation.on(url, "get", "greeting").err()).contains("TLS");
  }
}
