package io.asymkv.frontend.read;

import static java.util.Objects.requireNonNull;

import io.asymkv.Entry;
import io.asymkv.frontend.op.Op;
import io.asymkv.structure.Index;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Makes one page of a scan, by merging a table's overlay with its index. */
final class PageReader {
  private static final int PAGE_BYTES = 2 << 20;
  private static final int USUAL_ENTRIES = 128;

  private final ScanRange range;
  private final Index index;
  private final int limit;
  private final List<FoundEntry> logged = new ArrayList<>();
  private final List<FoundEntry> stored;
  private int storedKeyBytes;

  /** The first key after which one of the two lists may be incomplete. */
  private byte @Nullable [] horizon;

  PageReader(ScanRange range, Index index, int limit) {
    this.range = range;
    this.index = index;
    this.limit = limit;
    this.stored = new ArrayList<>(Math.min(limit, USUAL_ENTRIES));
  }

  /** Takes the overlay's share. The local state must hold still meanwhile. */
  void takeLogged(NavigableMap<byte[], Op.Write> writes) {
    for (Op.Write write : range.of(writes, index)) {
      if (logged.size() == limit) {
        horizon = logged.getLast().key();
        break;
      }
      logged.add(FoundEntry.of(write));
    }
  }

  /** Takes the index's share. */
  void takeStored(Consumer<Index.Visitor> scan) {
    scan.accept(
        (key, cell) -> {
          stored.add(FoundEntry.of(key, cell));
          storedKeyBytes += key.length;
          if (stored.size() < limit && storedKeyBytes < PAGE_BYTES) {
            return true;
          }
          if (horizon == null || range.order(index).compare(key, horizon) < 0) {
            horizon = key;
          }
          return false;
        });
  }

  ScanPage merge(ReadCall call, Memory memory, boolean withValues) {
    Comparator<byte[]> order = range.order(index);
    List<FoundEntry> live = new ArrayList<>(Math.min(limit, logged.size() + stored.size()));
    long bytes = 0;
    ScanRange rest = null;
    for (int l = 0, s = 0; rest == null && (l < logged.size() || s < stored.size()); ) {
      int comparison =
          l == logged.size()
              ? 1
              : s == stored.size() ? -1 : order.compare(logged.get(l).key(), stored.get(s).key());
      FoundEntry next = comparison <= 0 ? logged.get(l++) : stored.get(s);
      s += comparison >= 0 ? 1 : 0;
      if (next.isLive(call)) {
        live.add(next);
        bytes += withValues ? next.valueLength() : 0;
      }
      if (live.size() == limit || bytes >= PAGE_BYTES || Arrays.equals(next.key(), horizon)) {
        rest = range.past(next.key().clone());
      }
    }
    List<Entry> entries = new ArrayList<>(withValues ? live.size() : 0);
    if (withValues) {
      FoundEntry.loadAll(live, memory).forEach(entry -> entries.add(requireNonNull(entry)));
    }
    return new ScanPage(entries, live.size(), rest);
  }
}
