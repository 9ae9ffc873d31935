package io.asymkv.backend.medium;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.asymkv.DamageException;
import io.asymkv.IncompatibleException;
import io.asymkv.NoSpaceException;
import io.asymkv.PoolInUseException;
import io.asymkv.format.Sizes;
import io.asymkv.host.Mutex;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;

/**
 * A pool on a DAX device, which has no file system to keep its media apart.
 *
 * <pre>
 * MiB    0 table   2 checkpoint 0   18 checkpoint 1   34 op log   98 mem log   226 data, to the end
 * table  0 magic "AsymKVdx"   8 state   16 the size of each of the five media
 * </pre>
 *
 * Each word of the table changes in one aligned store, which a power cut cannot tear. The state is
 * 0 until the pool is formatted and then the layout's version, so a creation that was cut short
 * starts over. Every medium has its label, with a checksum, as it has in a directory.
 */
final class PoolDevice {
  private static final long MAGIC = 0x7864564b6d797341L;
  private static final long UNFINISHED = 0;
  private static final long VERSION = 1;
  private static final int STATE = Long.BYTES;
  private static final int SIZES = STATE + Long.BYTES;

  /** Where each medium begins. Mappings of a device must be aligned to 2 MiB. */
  private static final long[] STARTS = {2L << 20, 18L << 20, 34L << 20, 98L << 20, 226L << 20};

  private static final int DATA = STARTS.length - 1;
  private static final long SMALLEST_BYTES = STARTS[DATA] + (32L << 20);

  private final DaxDevice device;
  private final MemorySegment table;

  private PoolDevice(DaxDevice device) {
    this.device = device;
    if (device.memory().byteSize() < SMALLEST_BYTES) {
      String size = Sizes.formatBytes(device.memory().byteSize());
      throw new NoSpaceException(
          "%s has %s, and a pool needs %s. Make a larger namespace."
              .formatted(device.path(), size, Sizes.formatBytes(SMALLEST_BYTES)));
    }
    this.table = device.memory().asSlice(0, STARTS[0]);
  }

  /** Locks a device and opens the pool on it, as {@link PoolDirectory#open} does. */
  static Media open(Path path, Consumer<Media> format) throws IOException {
    DaxDevice device = new DaxDevice(path);
    try {
      PoolDevice pool = new PoolDevice(device);
      if (!pool.isFormatted()) {
        pool.create(format);
      }
      return pool.media(device::close);
    } catch (RuntimeException e) {
      device.close();
      throw e;
    }
  }

  /** Whether a device has a pool that was made to the end, or is in use for one. */
  static boolean holdsPool(Path path) throws IOException {
    try (DaxDevice device = new DaxDevice(path)) {
      return new PoolDevice(device).isFormatted();
    } catch (PoolInUseException e) {
      return true;
    }
  }

  /** Deletes a closed pool, in one store. */
  static void delete(Path path) throws IOException {
    try (DaxDevice device = new DaxDevice(path)) {
      PoolDevice pool = new PoolDevice(device);
      if (pool.isFormatted()) {
        pool.set(STATE, UNFINISHED);
      }
    }
  }

  private boolean isFormatted() {
    if (table.get(JAVA_LONG, 0) != MAGIC) {
      if (table.mismatch(MemorySegment.ofArray(new byte[(int) table.byteSize()])) >= 0) {
        throw new IncompatibleException(
            "%s is not a pool, and is not blank. If its data may go, run 'daxio --zero --output %s'."
                .formatted(device.path(), device.path()));
      }
      return false;
    }
    long state = table.get(JAVA_LONG, STATE);
    if (state != UNFINISHED && state != VERSION) {
      throw new IncompatibleException(
          device.path() + " has layout " + state + ". Use a newer release.");
    }
    return state == VERSION;
  }

  private void create(Consumer<Media> format) {
    set(0, MAGIC);
    for (int i = 0; i < STARTS.length; i++) {
      set(SIZES + (long) i * Long.BYTES, 0);
    }
    format.accept(media(() -> {}));
    set(STATE, VERSION);
  }

  private void set(long offset, long value) {
    table.set(JAVA_LONG, offset, value);
    device.persist(table.asSlice(offset, Long.BYTES));
  }

  private Media media(Ownership ownership) {
    List<Medium> checkpoints = List.of(new Part(0, "checkpoint.0"), new Part(1, "checkpoint.1"));
    // A process that was killed may have left a checkpoint that is visible, but not durable yet.
    checkpoints.forEach(slot -> slot.persist(0, slot.size()));
    Medium opLog = new Part(2, "op.log");
    Medium memLog = new Part(3, "mem.log");
    return new Media(opLog, memLog, new DirtyPages(new Part(DATA, "data")), checkpoints, ownership);
  }

  /** One medium, which grows within its share of the device. */
  private final class Part implements MappedMedium {
    private final int index;
    private final String name;
    private final MemorySegment share;
    private final Mutex growing = new Mutex();
    private volatile long size;

    Part(int index, String role) {
      long end = index == DATA ? device.memory().byteSize() : STARTS[index + 1];
      this.index = index;
      this.name = device.path() + " (" + role + ")";
      this.share = device.memory().asSlice(STARTS[index], end - STARTS[index]);
      this.size = table.get(JAVA_LONG, sizeOffset());
      if (size < 0 || size > share.byteSize() || size % PAGE_BYTES != 0) {
        throw new DamageException(
            "The size of %s is damaged: byte %d of the device.".formatted(name, sizeOffset()));
      }
    }

    private long sizeOffset() {
      return SIZES + (long) index * Long.BYTES;
    }

    @Override
    public String name() {
      return name;
    }

    @Override
    public MediumKind kind() {
      return device.kind();
    }

    @Override
    public long size() {
      return size;
    }

    @Override
    public void grow(long newSize) {
      if (newSize > share.byteSize()) {
        String reason = name + " has room for " + Sizes.formatBytes(share.byteSize());
        throw new UncheckedIOException(reason, new IOException(reason));
      }
      growing.run(
          () -> {
            if (newSize > size) {
              device.persist(share.asSlice(size, newSize - size).fill((byte) 0));
              set(sizeOffset(), newSize);
              size = newSize;
            }
          });
    }

    @Override
    public void load(long offset, byte[] target, int targetOffset, int length) {
      device.load(share, offset, target, targetOffset, length);
    }

    @Override
    public void store(long offset, byte[] source, int sourceOffset, int length) {
      MemorySegment.copy(source, sourceOffset, share, JAVA_BYTE, offset, length);
    }

    @Override
    public void persist(long offset, long length) {
      device.persist(share.asSlice(offset, length));
    }

    @Override
    public Path file() {
      return device.path();
    }

    @Override
    public long fileOffset() {
      return STARTS[index];
    }

    @Override
    public MemorySegment from(long offset) {
      return share.asSlice(offset);
    }

    /** The mapping ends with the ownership of the device. */
    @Override
    public void close() {}
  }
}
