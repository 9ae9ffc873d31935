package io.asymkv.frontend.local;

import io.asymkv.frontend.table.StoredTable;
import io.asymkv.frontend.table.TableInfo;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The tables that exist at some position of the op log. It is immutable. */
public final class Catalog {
  private final SortedMap<String, TableInfo> byName = new TreeMap<>();
  private final long[] sortedIds;

  private Catalog(Stream<TableInfo> tables) {
    tables.forEach(table -> byName.put(table.name(), table));
    sortedIds = byName.values().stream().mapToLong(TableInfo::id).sorted().toArray();
  }

  /** The tables as far as a view is folded. */
  static Catalog of(View view) {
    return new Catalog(
        view.tables().values().stream().filter(table -> !table.dropped()).map(StoredTable::info));
  }

  public @Nullable TableInfo find(String name) {
    return byName.get(name);
  }

  public boolean contains(long id) {
    return Arrays.binarySearch(sortedIds, id) >= 0;
  }

  /** Throws if a table has been dropped. */
  public void require(TableInfo table) {
    if (!contains(table.id())) {
      throw table.dropped();
    }
  }

  /** All tables, by name. */
  public Collection<TableInfo> all() {
    return Collections.unmodifiableCollection(byName.values());
  }

  Catalog with(TableInfo table) {
    return new Catalog(Stream.concat(all().stream(), Stream.of(table)));
  }

  Catalog without(long id) {
    return new Catalog(all().stream().filter(table -> table.id() != id));
  }
}
