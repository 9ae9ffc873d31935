package io.asymkv.frontend.read;

import io.asymkv.Entry;
import io.asymkv.SnapshotLostException;
import io.asymkv.fabric.Reply;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.op.Op;
import io.asymkv.frontend.table.TableInfo;
import io.asymkv.structure.Index;
import io.asymkv.structure.Memory;
import org.jspecify.annotations.Nullable;

/**
 * One partition's share of a snapshot. No block of a pinned version changes, so its reads never go
 * stale: a block counts if the pin is known to hold after it was read. It is thread-safe.
 */
public final class PinnedVersion implements AutoCloseable {
  private final Pins.Pin pin;
  private final Reader reader;
  private final TableInfo table;
  private final Index index;
  private final FrozenTable frozen;

  private PinnedVersion(
      Pins.Pin pin, Reader reader, TableInfo table, Index index, FrozenTable frozen) {
    this.pin = pin;
    this.reader = reader;
    this.table = table;
    this.index = index;
    this.frozen = frozen;
  }

  /** Pins all versions from the present one on, reads which is current, and keeps only that. */
  public static PinnedVersion take(Pins pins, Reader reader, TableInfo table, Index index) {
    Deadline deadline = pins.deadline();
    do {
      Pins.Pin pin = pins.newPin();
      boolean kept = false;
      try {
        Reply.Data reply = pin.acquire(table.id(), reader.local().progress(true), deadline);
        if (reply != null) {
          FrozenTable frozen = reader.freezeAfter(reply, table, index);
          kept = pin.holds(frozen.state().view().replayed());
          if (kept) {
            return new PinnedVersion(pin, reader, table, index, frozen);
          }
        }
      } finally {
        if (!kept) {
          pin.release();
        }
      }
    } while (deadline.allowsWaiting());
    throw Deadline.giveUp("the lease did not last for long enough to take a snapshot");
  }

  /** Reads one key. The entry has the key's own array. */
  public @Nullable Entry get(byte[] key) {
    requirePin();
    ReadCall call = reader.callAsOf(frozen.state());
    Memory memory = new PinnedMemory(call);
    Op.Write write = frozen.logged().get(key);
    FoundEntry found = write == null ? null : FoundEntry.of(write);
    if (found == null && frozen.stored() != null) {
      byte[] cell = index.getAt(memory, frozen.version(), key);
      found = cell == null ? null : FoundEntry.of(key, cell);
    }
    return found != null && found.isLive(call) ? found.load(key, memory) : null;
  }

  /** Reads up to {@code limit} entries from the beginning of a range. */
  public ScanPage page(ScanRange range, int limit) {
    requirePin();
    ReadCall call = reader.callAsOf(frozen.state());
    Memory memory = new PinnedMemory(call);
    PageReader page = new PageReader(range, index, limit);
    page.takeLogged(frozen.logged());
    if (frozen.stored() != null) {
      page.takeStored(visitor -> range.scanAt(memory, index, frozen.version(), limit, visitor));
    }
    return page.merge(call, memory, true);
  }

  private void requirePin() {
    if (!pin.holds(frozen.state().view().replayed())) {
      throw new SnapshotLostException(
          "The snapshot of '%s' is lost, because the lease lapsed or the primary changed. Take a new one."
              .formatted(table.name()));
    }
  }

  private final class PinnedMemory extends ViewMemory {
    PinnedMemory(ReadCall call) {
      super(reader.local(), frozen.state().view(), call, true);
    }

    @Override
    boolean isInView(long reference, long version) {
      requirePin();
      return true;
    }
  }

  @Override
  public void close() {
    pin.release();
  }
}
