package io.asymkv.frontend.local;

import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Replay;
import io.asymkv.format.NameTable;
import io.asymkv.frontend.table.StoredTable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The data area as of one replayed position. It is immutable.
 *
 * @param folded the writes before this op-log position are in the indexes, and no others
 * @param recentReplays the replays that led here, oldest first and without gaps
 */
public record View(
    long replayed,
    long folded,
    NameTable nameTable,
    SortedMap<Long, StoredTable> tables,
    List<Replay> recentReplays) {

  static final View NONE = new View(-1, -1, NameTable.EMPTY, new TreeMap<>(), List.of());

  private static final int REMEMBERED_REPLAYS = 32;

  /** Whether a block is known to be the same at two replayed positions, up to this view's. */
  public boolean isUnchanged(long reference, long one, long other) {
    long from = Math.min(one, other);
    long to = Math.max(one, other);
    if (from == to) {
      return true;
    }
    if (to > replayed || recentReplays.isEmpty() || from < recentReplays.getFirst().from()) {
      return false;
    }
    for (int i = recentReplays.size() - 1; i >= 0 && recentReplays.get(i).to() > from; i--) {
      Replay replay = recentReplays.get(i);
      if (replay.to() <= to && Arrays.binarySearch(replay.blocks(), reference) >= 0) {
        return false;
      }
    }
    return true;
  }

  /** Whether some replays begin where this view stands. */
  boolean isContinuedBy(List<Replay> replays) {
    return !replays.isEmpty() && replays.getFirst().from() == replayed;
  }

  View after(Reply.Header header, List<Replay> replays, @Nullable NameTable changed) {
    List<Replay> next = new ArrayList<>(isContinuedBy(replays) ? recentReplays : List.of());
    replays.forEach(replay -> next.add(replay.withoutFold()));
    next.subList(0, Math.max(0, next.size() - REMEMBERED_REPLAYS)).clear();
    return changed == null
        ? new View(header.replayed(), header.folded(), nameTable, tables, next)
        : new View(header.replayed(), header.folded(), changed, StoredTable.allIn(changed), next);
  }
}
