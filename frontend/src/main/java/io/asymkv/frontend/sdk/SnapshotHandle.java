package io.asymkv.frontend.sdk;

import static java.util.Objects.requireNonNull;

import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.Snapshot;
import io.asymkv.format.Limits;
import io.asymkv.frontend.op.Hashes;
import io.asymkv.frontend.read.PinnedVersion;
import io.asymkv.frontend.read.ScanRange;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A {@link Snapshot}: one pinned version for each partition. */
final class SnapshotHandle implements Snapshot {
  private final Client client;
  private final TableHandle table;
  private final Map<PartitionClient, PinnedVersion> versions = new LinkedHashMap<>();

  SnapshotHandle(Client client, TableHandle table) {
    this.client = client;
    this.table = table;
    try {
      for (PartitionClient partition : client.open()) {
        partition.writer.awaitWrites(Hashes.ofTable(table.info().id()));
        versions.put(
            partition,
            PinnedVersion.take(partition.pins, partition.reader, table.info(), table.index()));
      }
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    Entry entry = getEntry(key);
    return entry == null ? null : entry.value();
  }

  @Override
  public @Nullable Entry getEntry(byte[] key) {
    Limits.checkKey(key);
    return versionIn(client.partition(key)).get(key.clone());
  }

  @Override
  public Cursor scan(KeyRange range) {
    ScanRange bounds = table.boundsOf(range);
    List<Iterator<Entry>> sources = new ArrayList<>();
    for (PartitionClient partition : table.partitionsOf(range)) {
      sources.add(new Pages(bounds, range.limit(), versionIn(partition)::page));
    }
    return new MergedCursor(client, sources, bounds.order(table.index()), range.limit());
  }

  private PinnedVersion versionIn(PartitionClient partition) {
    return requireNonNull(versions.get(partition));
  }

  @Override
  public void close() {
    versions.values().forEach(PinnedVersion::close);
  }
}
