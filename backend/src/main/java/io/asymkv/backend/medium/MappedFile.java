package io.asymkv.backend.medium;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.util.Objects.requireNonNull;

import io.asymkv.host.Mutex;
import io.asymkv.host.SharedArena;
import io.asymkv.linux.Libc;
import io.asymkv.linux.Linux;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * A file that is read through mappings and written in place, as the data area is. In memory,
 * persistent or not, the logs are too.
 *
 * <p>On a disk, stores are system calls. A store through the mapping would take a page fault for
 * each page after each flush, which costs several times as much.
 *
 * <p>It is mapped in windows, so that growing leaves the earlier ones as they are. Every byte has
 * its space before it is mapped: a store into a hole on a full disk would kill the JVM. After
 * {@link #close}, a late access gets an {@link IllegalStateException}.
 */
final class MappedFile implements MappedMedium {
  private static final int WINDOW_BITS = 26;
  private static final long WINDOW_BYTES = 1L << WINDOW_BITS;

  /** Larger writes would make the kernel cache the file in units that are slow to change. */
  private static final int ZEROS_BYTES = 64 << 10;

  private final Path path;
  private final MediumKind kind;
  private final Flushing flushing;
  private final PlainFile file;
  private final OpenFile identity;
  private final SharedArena mappings = new SharedArena();
  private final Mutex growing = new Mutex();
  private volatile List<MemorySegment> windows = List.of();
  private volatile long size;

  MappedFile(Path path, MediumKind kind, Flushing flushing) throws IOException {
    this.path = path;
    this.kind = kind;
    this.flushing = flushing;
    this.file = new PlainFile(path);
    this.identity = OpenFile.at(path);
    this.size = file.size() & -PAGE_BYTES;
    this.windows = map(0, size);
  }

  @Override
  public String name() {
    return path.toString();
  }

  @Override
  public MediumKind kind() {
    return kind;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public Path file() {
    return path;
  }

  @Override
  public long fileOffset() {
    return 0;
  }

  @Override
  public MemorySegment from(long offset) {
    return window(offset).asSlice(offset % WINDOW_BYTES);
  }

  @Override
  public void grow(long newSize) {
    growing.run(
        () -> {
          if (newSize > size) {
            // Growing a file that was cut short would hide the cut.
            identity.verify(size);
            if (kind != MediumKind.DISK || size == 0 || !file.tryAllocate(size, newSize)) {
              file.appendZeros(size, newSize, ByteBuffer.allocateDirect(ZEROS_BYTES));
            }
            windows = map(size, newSize);
            persistGrowth(newSize);
            size = newSize;
          }
        });
  }

  /** On a disk, forcing the whole file would write all its changed pages before their time. */
  private void persistGrowth(long newSize) {
    if (kind != MediumKind.DISK) {
      file.force();
      return;
    }
    try {
      persist(size, newSize - size);
    } catch (UncheckedIOException e) {
      throw new FlushFailedException(name(), requireNonNull(e.getCause()));
    }
  }

  private List<MemorySegment> map(long oldSize, long newSize) {
    FileChannel.MapMode mode =
        kind.isDaxFileSystem() ? SyncMapping.mode() : FileChannel.MapMode.READ_WRITE;
    List<MemorySegment> next = new ArrayList<>(windows.subList(0, (int) (oldSize >> WINDOW_BITS)));
    FileChannels.Step mapTheRest =
        channel -> {
          // The channel was opened by the path, which may lead to another file by now.
          identity.verify(newSize);
          for (long at = next.size() * WINDOW_BYTES; at < newSize; at += WINDOW_BYTES) {
            long length = Math.min(WINDOW_BYTES, newSize - at);
            next.add(channel.map(mode, at, length, mappings.arena()));
            if (kind == MediumKind.DISK && Linux.allowsNativeCalls()) {
              // Reading ahead would cache the file in large units too.
              Libc.adviseRandomAccess(next.getLast());
            }
          }
        };
    try {
      FileChannels.uninterrupted(
          path, mapTheRest, StandardOpenOption.READ, StandardOpenOption.WRITE);
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot map " + path + ": " + e.getMessage(), e);
    }
    return next;
  }

  /** Readers hold no lock, so this alone may race with {@link #close}. */
  @Override
  public void load(long offset, byte[] target, int targetOffset, int length) {
    mappings.enter();
    try {
      for (int done = 0; done < length; ) {
        long at = offset + done;
        int count = bytesInWindow(at, length - done);
        MemorySegment.copy(
            window(at), JAVA_BYTE, at % WINDOW_BYTES, target, targetOffset + done, count);
        done += count;
      }
    } finally {
      mappings.leave();
    }
  }

  @Override
  public void scan(long offset, byte[] target) {
    file.read(ByteBuffer.wrap(target), offset);
  }

  @Override
  public void store(long offset, byte[] source, int sourceOffset, int length) {
    if (kind == MediumKind.DISK) {
      Objects.checkFromIndexSize(offset, length, size);
      file.write(ByteBuffer.wrap(source, sourceOffset, length), offset);
      return;
    }
    for (int done = 0; done < length; ) {
      long at = offset + done;
      int count = bytesInWindow(at, length - done);
      MemorySegment.copy(
          source, sourceOffset + done, window(at), JAVA_BYTE, at % WINDOW_BYTES, count);
      done += count;
    }
  }

  @Override
  public void persist(long offset, long length) {
    for (long done = 0; done < length; ) {
      long at = offset + done;
      int count = bytesInWindow(at, length - done);
      window(at).asSlice(at % WINDOW_BYTES, count).force();
      done += count;
    }
    if (flushing == Flushing.FORCE) {
      file.force();
    }
  }

  /** How much of a range lies in the window in which it begins. */
  private static int bytesInWindow(long offset, long length) {
    return (int) Math.min(length, WINDOW_BYTES - offset % WINDOW_BYTES);
  }

  private MemorySegment window(long offset) {
    return windows.get((int) (offset >> WINDOW_BITS));
  }

  @Override
  public void close() {
    try (file) {
      mappings.close();
    }
  }
}
