package io.asymkv.frontend.sdk;

import io.asymkv.Batch;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.write.WriteSet;
import io.asymkv.frontend.write.Writer;
import java.time.Duration;
import java.util.function.BiConsumer;

/** Turns a {@link Batch} into one draft for the partition that it belongs to. */
final class Batches {
  private Batches() {}

  /** Passes a batch to its partition's writer, and says whether it had any writes. */
  static boolean send(Client client, Batch batch, BiConsumer<Writer, WriteSet> how) {
    client.open();
    SinglePartition home = new SinglePartition(client, "batch");
    int bytes = 0;
    for (Batch.Write write : batch.writes()) {
      bytes += client.own(write.table()).encodedBytes(write.key(), write.value(), expiryOf(write));
    }
    WriteSet draft = new WriteSet(bytes);
    for (Batch.Write write : batch.writes()) {
      TableHandle table = client.own(write.table());
      table.addTo(
          draft, home.enter(write.key()), table.key(write.key()), write.value(), expiryOf(write));
    }
    PartitionClient partition = home.partition();
    if (partition != null) {
      how.accept(partition.writer, draft);
    }
    return partition != null;
  }

  private static Expiry expiryOf(Batch.Write write) {
    Duration timeToLive = write.timeToLive();
    return timeToLive == null ? Expiry.NONE : Expiry.after(timeToLive);
  }
}
