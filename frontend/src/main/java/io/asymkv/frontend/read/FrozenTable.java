package io.asymkv.frontend.read;

import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.op.Op;
import io.asymkv.frontend.table.StoredTable;
import java.util.NavigableMap;
import org.jspecify.annotations.Nullable;

/**
 * All that it takes to read a multi-version table as of one state, while its blocks are spared.
 *
 * @param logged a copy of the table's overlay
 * @param stored null if the table's creation has not been folded
 * @param version of the stored index
 */
record FrozenTable(
    LocalState.State state,
    NavigableMap<byte[], Op.Write> logged,
    @Nullable StoredTable stored,
    long version) {

  /** Whether an entry may have expired by a time that the state's stamp has not reached. */
  boolean needsStamp(long time) {
    return state.stamp() < time
        && ((stored != null && stored.earliestDeadline() <= time)
            || logged.values().stream().anyMatch(write -> write.deadline() <= time));
  }
}
