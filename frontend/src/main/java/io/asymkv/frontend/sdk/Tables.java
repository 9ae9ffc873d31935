package io.asymkv.frontend.sdk;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.InvalidRequestException;
import io.asymkv.LimitExceededException;
import io.asymkv.format.Limits;
import io.asymkv.frontend.local.Catalog;
import io.asymkv.frontend.op.Hashes;
import io.asymkv.frontend.table.TableInfo;
import io.asymkv.frontend.write.WriteSet;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Creates, finds and drops tables across partitions.
 *
 * <p>Partition 0 decides which tables exist, and the others follow. A front-end that dies in
 * between leaves a share missing or left over, and the next one to look the table up puts that
 * right.
 */
final class Tables {
  private static final int MAX_TABLES = 10_000;

  private final List<PartitionClient> partitions;

  Tables(List<PartitionClient> partitions) {
    this.partitions = partitions;
  }

  private Catalog catalog() {
    // A new table has id 0 until its record has a position.
    partitions.getFirst().writer.awaitWrites(Hashes.ofTable(0));
    return partitions.getFirst().reader.catalog();
  }

  private List<PartitionClient> followers() {
    return partitions.subList(1, partitions.size());
  }

  @Nullable TableInfo find(String name) {
    TableInfo table = catalog().find(name);
    return table != null && spread(table) ? table : null;
  }

  TableInfo findOrCreate(String name, String kind) {
    TableInfo table = find(name);
    while (table == null) {
      checkName(name);
      if (catalog().all().size() >= MAX_TABLES) {
        throw new LimitExceededException("A store has at most " + MAX_TABLES + " tables.");
      }
      write(partitions.getFirst(), new WriteSet(64).create(new TableInfo(0, name, kind)));
      table = find(name);
    }
    return table;
  }

  private static void checkName(String name) {
    boolean printable =
        name.codePoints()
            .noneMatch(
                c -> Character.isISOControl(c) || Character.getType(c) == Character.SURROGATE);
    if (name.isEmpty() || !printable) {
      throw new InvalidRequestException(
          "A table's name cannot be empty, or have control characters in it.");
    }
    Limits.check("table's name", name.getBytes(UTF_8).length, Limits.TABLE_NAME_BYTES);
  }

  /** Gives every partition its share of a table, and says whether the table still exists. */
  private boolean spread(TableInfo table) {
    boolean created = false;
    for (PartitionClient follower : followers()) {
      if (!follower.local.state().catalog().contains(table.id())
          && !follower.reader.catalog().contains(table.id())) {
        write(follower, new WriteSet(64).create(table));
        follower.reader.catchUp();
        created = true;
      }
    }
    if (created && !catalog().contains(table.id())) {
      dropLeftovers();
      return false;
    }
    return true;
  }

  List<TableInfo> list() {
    dropLeftovers();
    return catalog().all().stream().filter(this::spread).toList();
  }

  boolean drop(String name) {
    TableInfo table = catalog().find(name);
    if (table != null) {
      drop(partitions.getFirst(), table);
    }
    dropLeftovers();
    return table != null;
  }

  private void dropLeftovers() {
    for (PartitionClient follower : followers()) {
      // In this order: partition 0 has every table before any other partition does.
      Collection<TableInfo> shares = follower.reader.catalog().all();
      Catalog existing = catalog();
      shares.stream()
          .filter(share -> !existing.contains(share.id()))
          .forEach(s -> drop(follower, s));
    }
  }

  private static void drop(PartitionClient partition, TableInfo table) {
    write(partition, new WriteSet(16).drop(table.id()));
    partition.reader.catchUp();
  }

  private static void write(PartitionClient partition, WriteSet writeSet) {
    partition.writer.write(writeSet);
  }
}
