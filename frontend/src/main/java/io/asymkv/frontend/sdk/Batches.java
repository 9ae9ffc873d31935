package io.asymkv.frontend.sdk;

import io.asymkv.Batch;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.write.WriteSet;
import io.asymkv.frontend.write.Writer;
import java.time.Duration;
import java.util.function.BiConsumer;

/** Turns a {@link Batch} into one write set for the partition that it belongs to. */
final class Batches {
  private Batches() {}

  /** Passes a batch to its partition's writer, and says whether it had any writes. */
  static boolean send(Client client, Batch batch, BiConsumer<Writer, WriteSet> how) {
    client.open();
    SinglePartition single = new SinglePartition(client, "batch");
    int bytes = 0;
    for (Batch.Write write : batch.writes()) {
      bytes += client.own(write.table()).encodedBytes(write.key(), write.value(), expiryOf(write));
    }
    WriteSet writeSet = new WriteSet(bytes);
    for (Batch.Write write : batch.writes()) {
      TableHandle table = client.own(write.table());
      table.addTo(
          writeSet,
          single.enter(write.key()),
          table.key(write.key()),
          write.value(),
          expiryOf(write));
    }
    PartitionClient partition = single.partition();
    if (partition != null) {
      how.accept(partition.writer, writeSet);
    }
    return partition != null;
  }

  private static Expiry expiryOf(Batch.Write write) {
    Duration timeToLive = write.timeToLive();
    return timeToLive == null ? Expiry.NONE : Expiry.after(timeToLive);
  }
}
