package io.asymkv.frontend.read;

import static java.util.Objects.requireNonNull;

import io.asymkv.Entry;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.op.Op;
import io.asymkv.frontend.table.Cell;
import io.asymkv.structure.Memory;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A key's last write, in the overlay or in an index, before its value is fetched. */
record FoundEntry(byte[] key, Op.@Nullable Write write, @Nullable Cell cell) {
  static FoundEntry of(Op.Write write) {
    return new FoundEntry(write.key().bytes(), write, null);
  }

  static FoundEntry of(byte[] key, byte[] cell) {
    return new FoundEntry(key, null, Cell.decode(cell));
  }

  boolean isLive(ReadCall call) {
    return (write == null || !write.isDelete()) && call.isLive(deadline());
  }

  private long deadline() {
    return write != null ? write.deadline() : requireNonNull(cell).deadline();
  }

  int valueLength() {
    return write != null ? write.valueLength() : requireNonNull(cell).valueLength();
  }

  /** Makes the entry, with the given array as its key. */
  Entry load(byte[] ownKey, Memory memory) {
    Instant expiresAt = Expiry.toInstant(deadline());
    return write != null
        ? new Entry(ownKey, write.copyValue(), write.position(), expiresAt)
        : new Entry(ownKey, requireNonNull(cell).value(memory), cell.version(), expiresAt);
  }

  /**
   * Makes the entries, with one round trip for the first block of all large values. One from an
   * index keeps its key's array.
   */
  static List<@Nullable Entry> loadAll(List<? extends @Nullable FoundEntry> all, Memory memory) {
    long[] blocks = new long[all.size()];
    int count = 0;
    for (FoundEntry found : all) {
      if (found != null && found.cell != null && found.cell.isLarge()) {
        blocks[count++] = found.cell.block();
      }
    }
    if (count > 1) {
      memory.read(Arrays.copyOf(blocks, count), 0);
    }
    List<@Nullable Entry> entries = new ArrayList<>(all.size());
    for (FoundEntry found : all) {
      entries.add(
          found == null
              ? null
              : found.load(found.write != null ? found.key.clone() : found.key, memory));
    }
    return entries;
  }
}
