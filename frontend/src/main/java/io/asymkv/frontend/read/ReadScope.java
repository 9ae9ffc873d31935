package io.asymkv.frontend.read;

import io.asymkv.frontend.op.Hashes;
import io.asymkv.frontend.op.Key;
import io.asymkv.frontend.table.TableInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a read depends on.
 *
 * @param table null for the catalog
 * @param keys null for all of the table
 */
record ReadScope(@Nullable TableInfo table, @Nullable List<Key> keys) {
  static final ReadScope CATALOG = new ReadScope(null, null);

  /** Whether a record that writes those hashes, or with none anything, may change it. */
  boolean isChangedBy(long[] written) {
    if (table == null || written.length == 0) {
      return true;
    }
    if (keys == null) {
      return contains(written, Hashes.ofTable(table.id()));
    }
    for (int i = 0; i < keys.size(); i++) {
      if (contains(written, keys.get(i).hash())) {
        return true;
      }
    }
    return false;
  }

  private static boolean contains(long[] hashes, long wanted) {
    for (long hash : hashes) {
      if (hash == wanted) {
        return true;
      }
    }
    return false;
  }
}
