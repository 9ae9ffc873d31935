package io.asymkv.bench.compare;

import static java.nio.file.StandardOpenOption.DSYNC;
import static java.nio.file.StandardOpenOption.WRITE;

import io.asymkv.bench.measure.CallPattern;
import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Driver;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;

/**
 * The least that a durable put over TCP can cost: a server that does nothing but write each request
 * to one page of a prewritten file, synchronously and past the page cache, and then answer.
 */
final class Floor implements AutoCloseable {
  private static final int PAGE_BYTES = 4096;
  private static final int FILE_BYTES = 4 << 20;
  private static final int MESSAGE_BYTES = 72;

  private final FileChannel log;
  private final SocketChannel client;
  private final SocketChannel server;

  Floor(Path directory) throws IOException {
    log = openSynchronous(Files.write(directory.resolve("log"), new byte[FILE_BYTES]));
    log.force(true);
    try (ServerSocketChannel listener = ServerSocketChannel.open()) {
      listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      client = SocketChannel.open(listener.getLocalAddress());
      server = listener.accept();
    }
    client.setOption(StandardSocketOptions.TCP_NODELAY, true);
    server.setOption(StandardSocketOptions.TCP_NODELAY, true);
    Thread.ofPlatform().daemon().name("bench-floor").start(this::serve);
  }

  /** Naming the option in the source is a warning, and some file systems refuse it. */
  private static FileChannel openSynchronous(Path file) throws IOException {
    try {
      Class<?> options = Class.forName("com.sun.nio.file.ExtendedOpenOption");
      return FileChannel.open(
          file, WRITE, DSYNC, (OpenOption) options.getField("DIRECT").get(null));
    } catch (IOException | UnsupportedOperationException | ReflectiveOperationException e) {
      return FileChannel.open(file, WRITE, DSYNC);
    }
  }

  Contender contender() {
    ByteBuffer message = ByteBuffer.allocateDirect(MESSAGE_BYTES);
    return new Contender(
        "The floor",
        length -> Driver.run(CallPattern.of(1), length, _ -> () -> call(message), () -> {}));
  }

  private void call(ByteBuffer message) {
    try {
      client.write(message.clear());
      fill(message.clear(), client);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void serve() {
    ByteBuffer page = Arena.ofAuto().allocate(PAGE_BYTES, PAGE_BYTES).asByteBuffer();
    try (server) {
      for (long appended = 0; ; appended += MESSAGE_BYTES) {
        fill(page.clear().limit(MESSAGE_BYTES), server);
        log.write(page.clear(), (appended % FILE_BYTES) & -PAGE_BYTES);
        server.write(page.clear().limit(MESSAGE_BYTES));
      }
    } catch (IOException ignored) {
      // The client has left, or it learns of the failure as the socket closes.
    }
  }

  private static void fill(ByteBuffer buffer, SocketChannel from) throws IOException {
    while (buffer.hasRemaining()) {
      if (from.read(buffer) < 0) {
        throw new EOFException("The floor's other end has gone.");
      }
    }
  }

  @Override
  public void close() throws IOException {
    try (log) {
      client.close();
    }
  }
}
