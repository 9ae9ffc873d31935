package io.asymkv.gateway;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;

/** A real redis-server on loopback, which saves nothing. */
final class RedisServer implements AutoCloseable {
  private final Process process;
  final int port;

  RedisServer(Path directory) throws IOException {
    try (ServerSocket probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = probe.getLocalPort();
    }
    Path log = directory.resolve("redis.log");
    String[] command = {
      "redis-server",
      "--bind",
      "127.0.0.1",
      "--port",
      "" + port,
      "--save",
      "",
      "--proto-max-bulk-len",
      "16mb"
    };
    process =
        Tools.start(
            new ProcessBuilder(command).directory(directory.toFile()).redirectOutput(log.toFile()));
    Rig.await("redis-server listens", () -> isReady(log));
  }

  private boolean isReady(Path log) {
    try {
      if (!process.isAlive()) {
        throw new AssertionError("redis-server has ended: " + Files.readString(log));
      }
      return Files.readString(log).contains("Ready to accept connections");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
