package io.asymkv.direct;

import io.asymkv.PoolInUseException;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;

/**
 * A file that nobody else has open as a pool.
 *
 * <p>Closing any descriptor of a file drops all of the process's locks on it. So a second opener in
 * this process is turned away by the file's identity, before it opens anything.
 *
 * @param flusher the same file again, to force it. An interrupt would close the first one's
 *     channel, and on macOS its descriptor's {@code sync} stops at the drive's cache.
 */
record LockedFile(RandomAccessFile file, AsynchronousFileChannel flusher, Object identity)
    implements Closeable {
  /** Guarded by itself. */
  private static final Set<Object> OPEN = new HashSet<>();

  /** Opens a file, and first creates it durably if it is missing. */
  static LockedFile open(Path path) throws IOException {
    Object identity = claim(path);
    LockedFile opened;
    try {
      opened = openTwice(path, identity);
    } catch (IOException e) {
      release(identity);
      throw e;
    }
    try (FileChannel directory = FileChannel.open(path.toRealPath().resolveSibling("."))) {
      if (opened.file.getChannel().tryLock() == null) {
        throw inUse(path, "Another process");
      }
      directory.force(true);
      return opened;
    } catch (IOException | RuntimeException e) {
      opened.close();
      throw e;
    }
  }

  private static LockedFile openTwice(Path path, Object identity) throws IOException {
    RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw");
    try {
      return new LockedFile(
          file, AsynchronousFileChannel.open(path, StandardOpenOption.WRITE), identity);
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  /** Makes the file durable, past the drive's cache. */
  void force() throws IOException {
    flusher.force(true);
  }

  @Override
  public void close() throws IOException {
    try (flusher) {
      file.close();
    } finally {
      release(identity);
    }
  }

  private static Object claim(Path path) throws IOException {
    synchronized (OPEN) {
      try {
        Files.createFile(path);
      } catch (FileAlreadyExistsException e) {
        if (!Files.isRegularFile(path)) {
          throw new IOException("it is not a regular file", e);
        }
      }
      Object key = Files.readAttributes(path, BasicFileAttributes.class).fileKey();
      Object identity = Objects.requireNonNullElse(key, path.toRealPath());
      if (!OPEN.add(identity)) {
        throw inUse(path, "This process");
      }
      return identity;
    }
  }

  private static void release(Object identity) {
    synchronized (OPEN) {
      OPEN.remove(identity);
    }
  }

  private static PoolInUseException inUse(Path path, String who) {
    return new PoolInUseException(who + " has " + path + " open. Close it there first.");
  }
}
