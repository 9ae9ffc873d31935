package io.asymkv.backend.medium;

import io.asymkv.host.Mutex;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Objects;

/**
 * A file that is written in runs, as logs and checkpoints are.
 *
 * <p>Stores gather in a buffer and go out as whole pages, in one synchronous write past the page
 * cache. On a file whose blocks are already written, that is the cheapest durable append there is.
 * The page in which a run ends stays in the buffer and is written again with the next run. Its old
 * bytes do not change, so a torn write cannot harm them.
 *
 * <p>Where a synchronous write would stop at the drive's cache, the file is written plainly and
 * then forced.
 */
final class AppendFile implements Medium {
  private static final int BUFFER_BYTES = 1 << 20;
  private static final byte[] ZEROS = new byte[PAGE_BYTES];

  private final Path path;
  private final MediumKind kind;
  private final Flushing flushing;
  private final PlainFile file;
  private volatile long size;

  private final Mutex writing = new Mutex();
  private final ByteBuffer gathered = alignedBuffer();
  private long gatheredFrom;
  private boolean dirty;

  private final Mutex reading = new Mutex();
  private final ByteBuffer bounce = alignedBuffer();

  AppendFile(Path path, MediumKind kind, Flushing flushing) throws IOException {
    this.path = path;
    this.kind = kind;
    this.flushing = flushing;
    this.file = flushing == Flushing.FORCE ? new PlainFile(path) : openDirectIfPossible(path);
    this.size = file.size() & -PAGE_BYTES;
    // A process that was killed may have left a write that is visible, but not durable yet.
    file.force();
  }

  /** The option is in a module that a runtime may lack, and some file systems refuse it. */
  private static PlainFile openDirectIfPossible(Path path) throws IOException {
    try {
      Object direct =
          Class.forName("com.sun.nio.file.ExtendedOpenOption").getField("DIRECT").get(null);
      return new PlainFile(path, StandardOpenOption.DSYNC, (OpenOption) direct);
    } catch (IOException | UnsupportedOperationException | ReflectiveOperationException e) {
      return new PlainFile(path, StandardOpenOption.DSYNC);
    }
  }

  private static ByteBuffer alignedBuffer() {
    return Arena.ofAuto().allocate(BUFFER_BYTES, PAGE_BYTES).asByteBuffer();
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
  public void grow(long newSize) {
    file.appendZeros(size, newSize, alignedBuffer());
    file.force();
    size = newSize;
  }

  @Override
  public void load(long offset, byte[] target, int targetOffset, int length) {
    Objects.checkFromIndexSize(offset, length, size);
    reading.run(
        () -> {
          for (int done = 0; done < length; ) {
            int skipped = (int) ((offset + done) % PAGE_BYTES);
            int count = Math.min(length - done, BUFFER_BYTES - skipped);
            file.read(bounce.clear().limit(wholePages(skipped + count)), offset + done - skipped);
            bounce.get(skipped, target, targetOffset + done, count);
            done += count;
          }
        });
  }

  @Override
  public void store(long offset, byte[] source, int sourceOffset, int length) {
    Objects.checkFromIndexSize(offset, length, size);
    writing.run(
        () -> {
          if (offset != gatheredFrom + gathered.position()) {
            beginRun(offset);
          }
          for (int done = 0; done < length; ) {
            int count = Math.min(length - done, gathered.remaining());
            gathered.put(source, sourceOffset + done, count);
            dirty = true;
            done += count;
            if (!gathered.hasRemaining()) {
              writeOut();
            }
          }
        });
  }

  @Override
  public void persist(long offset, long length) {
    writing.run(this::writeOut);
    if (flushing == Flushing.FORCE) {
      file.force();
    }
  }

  private void beginRun(long offset) {
    writeOut();
    gatheredFrom = offset & -PAGE_BYTES;
    if (offset != gatheredFrom) {
      file.read(gathered.clear().limit(PAGE_BYTES), gatheredFrom);
    }
    gathered.clear().position((int) (offset - gatheredFrom));
  }

  private void writeOut() {
    if (!dirty) {
      return;
    }
    int used = gathered.position();
    gathered.put(ZEROS, 0, wholePages(used) - used);
    file.write(gathered.flip(), gatheredFrom);
    dirty = false;
    int lastPage = used & -PAGE_BYTES;
    gathered.clear();
    if (lastPage > 0) {
      gathered.put(0, gathered, lastPage, used - lastPage);
    }
    gathered.position(used - lastPage);
    gatheredFrom += lastPage;
  }

  private static int wholePages(int bytes) {
    return (bytes + PAGE_BYTES - 1) & -PAGE_BYTES;
  }

  @Override
  public void close() {
    file.close();
  }
}
