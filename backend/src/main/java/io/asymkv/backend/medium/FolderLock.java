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
 * Keeps a folder to one back-end.
 *
 * <p>A process loses its lock on a file when it closes any descriptor of that file. So a second
 * open in this JVM is refused by a list of our own, before it can open and close the file.
 */
public final class FolderLock {
  public static final String FILE_NAME = "lock";

  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  /** Descriptors of files that another class loader has locked, which must never be closed. */
  private static final Set<AsynchronousFileChannel> KEPT_OPEN = ConcurrentHashMap.newKeySet();

  private FolderLock() {}

  /** Locks a folder, and returns what unlocks it. */
  public static Runnable acquire(Path folder) throws IOException {
    return acquire(folder, FILE_NAME);
  }

  /** The same, by any of its files. Nothing else in this process may close that one meanwhile. */
  static Runnable acquire(Path folder, String name) throws IOException {
    Path real = folder.toRealPath().resolve(name);
    if (!HELD.add(real)) {
      throw inUse(folder, "this process", "Share one Store among its threads.");
    }
    try {
      AsynchronousFileChannel channel = lock(folder, name);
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

  private static AsynchronousFileChannel lock(Path folder, String name) throws IOException {
    AsynchronousFileChannel channel =
        AsynchronousFileChannel.open(
            folder.resolve(name), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    try {
      if (channel.tryLock() != null) {
        return channel;
      }
    } catch (OverlappingFileLockException e) {
      KEPT_OPEN.add(channel);
      throw inUse(folder, "this process", "Share one Store among its threads.");
    }
    channel.close();
    throw inUse(folder, "another process", "Stop it, or share the pool through 'asymkv backend'.");
  }

  private static PoolInUseException inUse(Path folder, String user, String remedy) {
    return new PoolInUseException(
        "The pool in " + folder + " is in use by " + user + ". " + remedy);
  }
}
