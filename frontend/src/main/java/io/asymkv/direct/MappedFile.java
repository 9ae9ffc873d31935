package io.asymkv.direct;

import io.asymkv.NoSpaceException;
import io.asymkv.PoolInUseException;
import io.asymkv.StoreException;
import io.asymkv.format.Sizes;
import io.asymkv.host.Host;
import io.asymkv.linux.Linux;
import io.asymkv.structure.Block;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.FileChannel;
import java.nio.channels.FileChannel.MapMode;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import jdk.nio.mapmode.ExtendedMapMode;

/**
 * A locked file, mapped in windows. Every byte is written before it is mapped, so that a full disk
 * shows when the file grows and never at a store.
 *
 * <p>On a DAX file system the mapping is synchronous, and a flush writes cache lines back.
 * Elsewhere a fence makes one {@code msync} for all that was flushed in a window. Only Linux
 * promises that this gets past the drive's cache, so on other systems the file is then forced.
 */
final class MappedFile implements Medium {
  private static final long WINDOW_BYTES = 256 << 20;
  private static final int ZEROS_BYTES = 64 << 10;

  private record Range(long from, long to) {
    Range span(Range other) {
      return new Range(Math.min(from, other.from), Math.max(to, other.to));
    }
  }

  private final Path path;
  private final LockedFile locked;
  private final boolean msyncIsDurable;
  private final Arena arena = Arena.ofShared();
  private final Map<Integer, Range> unfenced = new HashMap<>();
  private MapMode mode = ExtendedMapMode.READ_WRITE_SYNC;
  private long size;

  /** The last window is mapped anew as it grows. Its earlier mappings live on until the close. */
  private volatile List<MemorySegment> windows = List.of();

  private MappedFile(Path path, LockedFile locked, boolean msyncIsDurable) {
    this.path = path;
    this.locked = locked;
    this.msyncIsDurable = msyncIsDurable;
  }

  static MappedFile open(Path path) {
    return open(path, Linux.isThisSystem());
  }

  static MappedFile open(Path path, boolean msyncIsDurable) {
    try {
      MappedFile medium = new MappedFile(path, LockedFile.open(path), msyncIsDurable);
      try {
        // A killed process may have left stores unflushed. No reader may see them in that state.
        medium.locked.force();
        medium.map(medium.locked.file().length());
        return medium;
      } catch (IOException | RuntimeException e) {
        medium.close();
        throw e;
      }
    } catch (IOException e) {
      throw new StoreException(
          "Cannot open %s (%s). Name a file in a directory that exists and that user %s may write."
              .formatted(path, e, System.getProperty("user.name")),
          e);
    }
  }

  @Override
  public String name() {
    return path.toString();
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public void grow(long newSize) {
    try {
      writeZeros(newSize);
      locked.force();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    // An interrupt during a mapping would close the channel and drop the lock, so no caller maps.
    Runnable mapping =
        () -> {
          try {
            map(newSize);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        };
    CompletableFuture.runAsync(mapping, work -> Host.SYSTEM.start("asymkv-map", work)).join();
  }

  @Override
  public Block block(long reference, long offset, int bytes) {
    return new SegmentBlock(reference, slice(offset, bytes));
  }

  @Override
  public void flush(long offset, int bytes) {
    if (mode.equals(MapMode.READ_WRITE)) {
      unfenced.merge(window(offset), new Range(offset, offset + bytes), Range::span);
    } else {
      slice(offset, bytes).force();
    }
  }

  @Override
  public void fence() {
    unfenced.values().forEach(range -> slice(range.from(), range.to() - range.from()).force());
    if (!msyncIsDurable && !unfenced.isEmpty()) {
      try {
        locked.force();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    unfenced.clear();
  }

  @Override
  public void close() {
    try (locked) {
      arena.close();
    } catch (IOException e) {
      throw new StoreException("Cannot close " + path + ": " + e.getMessage(), e);
    }
  }

  private void writeZeros(long newSize) throws IOException {
    RandomAccessFile file = locked.file();
    byte[] zeros = new byte[ZEROS_BYTES];
    try {
      file.seek(size);
      for (long at = size; at < newSize; at += zeros.length) {
        file.write(zeros, 0, (int) Math.min(zeros.length, newSize - at));
      }
    } catch (IOException e) {
      file.setLength(size);
      throw new NoSpaceException(
          "%s cannot grow to %s (%s). Free some space on its disk, or delete keys."
              .formatted(path, Sizes.formatBytes(newSize), e.getMessage()));
    }
  }

  private void map(long newSize) throws IOException {
    List<MemorySegment> mapped = new ArrayList<>(windows.subList(0, window(size)));
    for (long at = mapped.size() * WINDOW_BYTES; at < newSize; at += WINDOW_BYTES) {
      mapped.add(mapWindow(at, Math.min(WINDOW_BYTES, newSize - at)));
    }
    windows = List.copyOf(mapped);
    size = newSize;
  }

  private MemorySegment mapWindow(long offset, long bytes) throws IOException {
    try {
      return locked.file().getChannel().map(mode, offset, bytes, arena);
    } catch (IOException | UnsupportedOperationException e) {
      if (mode.equals(MapMode.READ_WRITE)) {
        throw e;
      }
      mode = MapMode.READ_WRITE;
      return mapWindow(offset, bytes);
    }
  }

  private MemorySegment slice(long offset, long bytes) {
    return windows.get(window(offset)).asSlice(offset % WINDOW_BYTES, bytes);
  }

  private static int window(long offset) {
    return (int) (offset / WINDOW_BYTES);
  }

  /**
   * A file that nobody else has open as a pool.
   *
   * <p>Closing any descriptor of a file drops all of the process's locks on it. So a second opener
   * in this process is turned away by the file's identity, before it opens anything.
   *
   * @param flusher the same file again, to force it. An interrupt would close the first one's
   *     channel, and on macOS its descriptor's {@code sync} stops at the drive's cache.
   */
  private record LockedFile(RandomAccessFile file, AsynchronousFileChannel flusher, Object identity)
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
}
