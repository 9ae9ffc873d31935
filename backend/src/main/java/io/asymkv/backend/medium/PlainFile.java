package io.asymkv.backend.medium;

import io.asymkv.linux.Libc;
import io.asymkv.linux.Linux;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * Positional reads and writes on a file, which an interrupt cannot close.
 *
 * <p>An embedded back-end flushes on its callers' threads, and interrupting one of them would close
 * an ordinary {@link FileChannel} for all. An asynchronous channel has no such rule, and with an
 * executor that runs tasks on the spot it makes the same system calls.
 */
final class PlainFile implements AutoCloseable {
  /** Runs each task in the thread that submits it, and so never starts one of its own. */
  private static final ExecutorService SAME_THREAD =
      new ThreadPoolExecutor(0, 1, 0, TimeUnit.SECONDS, new SynchronousQueue<>()) {
        @Override
        public void execute(Runnable task) {
          task.run();
        }
      };

  private final Path path;
  private final AsynchronousFileChannel channel;

  PlainFile(Path path, OpenOption... more) throws IOException {
    Set<OpenOption> options = new HashSet<>(List.of(more));
    Collections.addAll(options, StandardOpenOption.READ, StandardOpenOption.WRITE);
    this.path = path;
    this.channel = AsynchronousFileChannel.open(path, options, SAME_THREAD);
  }

  long size() throws IOException {
    return channel.size();
  }

  /** Fills the buffer from a position. */
  void read(ByteBuffer target, long position) {
    for (long at = position; target.hasRemaining(); ) {
      int count = outcome("read", channel.read(target, at));
      if (count < 0) {
        throw fault("read", new EOFException("it ends at byte " + at));
      }
      at += count;
    }
  }

  void write(ByteBuffer source, long position) {
    for (long at = position; source.hasRemaining(); ) {
      at += outcome("write", channel.write(source, at));
    }
  }

  /**
   * Lengthens the file by blocks that read as zeros, without writing them, and says whether it
   * could. That takes a native call, which the JVM may not allow without a warning.
   */
  boolean tryAllocate(long from, long to) {
    if (!Linux.allowsNativeCalls()) {
      return false;
    }
    try {
      int descriptor = Libc.open(path, true);
      try {
        Libc.allocate(descriptor, from, to - from);
      } finally {
        Libc.close(descriptor);
      }
      return channel.size() >= to;
    } catch (IOException e) {
      return false;
    }
  }

  /** Appends zeros. If they do not fit, the file is cut back to where they began. */
  void appendZeros(long from, long to, ByteBuffer zeros) {
    try {
      for (long at = from; at < to; at += zeros.capacity()) {
        write(zeros.clear().limit((int) Math.min(zeros.capacity(), to - at)), at);
      }
    } catch (UncheckedIOException e) {
      try {
        channel.truncate(from);
      } catch (IOException stuck) {
        throw fault("cut back", stuck);
      }
      throw e;
    }
  }

  void force() {
    try {
      channel.force(false);
    } catch (IOException e) {
      throw new FlushFailedException(path.toString(), e);
    }
  }

  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException e) {
      throw fault("close", e);
    }
  }

  private int outcome(String action, Future<Integer> finished) {
    if (finished.state() == Future.State.SUCCESS) {
      return finished.resultNow();
    }
    Throwable cause = finished.exceptionNow();
    throw fault(action, cause instanceof IOException io ? io : new IOException(cause));
  }

  private UncheckedIOException fault(String action, IOException cause) {
    return new UncheckedIOException(
        "Cannot " + action + " " + path + ": " + cause.getMessage(), cause);
  }
}
