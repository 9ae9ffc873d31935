package io.asymkv.backend.medium;

import io.asymkv.PoolInUseException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Keeps a directory to one back-end.
 *
 * <p>A process loses its lock on a file when it closes any descriptor of that file. So a second
 * open in this JVM is refused by a list of our own, before it can open and close the file.
 */
public final class DirectoryLock {
  public static final String FILE_NAME = "lock";

  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  /** Descriptors of files that another class loader has locked, which must never be closed. */
  private static final Set<AsynchronousFileChannel> KEPT_OPEN = ConcurrentHashMap.newKeySet();

  private DirectoryLock() {}

  /** Locks a directory, and returns what unlocks it. */
  public static Runnable acquire(Path directory) throws IOException {
    return acquire(directory, FILE_NAME);
  }

  /** The same, by any of its files. Nothing else in this process may close that one meanwhile. */
  static Runnable acquire(Path directory, String name) throws IOException {
    Path real = directory.toRealPath().resolve(name);
    if (!HELD.add(real)) {
      throw inUse(directory, "this process", "Share one Store among its threads.");
    }
    try {
      AsynchronousFileChannel channel = lock(directory, name);
      return () -> {
        try {
          channel.close();
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        } finally {
          HELD.remove(real);
        }
      };
    } catch (IOException | RuntimeException e) {
      HELD.remove(real);
      throw e;
    }
  }

  private static AsynchronousFileChannel lock(Path directory, String name) throws IOException {
    AsynchronousFileChannel channel =
        AsynchronousFileChannel.open(
            directory.resolve(name), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    try {
      if (channel.tryLock() != null) {
        return channel;
      }
    } catch (OverlappingFileLockException e) {
      KEPT_OPEN.add(channel);
      throw inUse(directory, "this process", "Share one Store among its threads.");
    }
    channel.close();
    throw inUse(
        directory, "another process", "Stop it, or share the pool through 'asymkv backend'.");
  }

  private static PoolInUseException inUse(Path directory, String user, String remedy) {
    return new PoolInUseException(
        "The pool in " + directory + " is in use by " + user + ". " + remedy);
  }
}
