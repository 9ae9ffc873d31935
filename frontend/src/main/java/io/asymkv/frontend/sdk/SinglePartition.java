package io.asymkv.frontend.sdk;

import io.asymkv.CrossPartitionException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The one partition that a batch or a transaction keeps to. Its first key decides which. */
final class SinglePartition {
  private final Client client;
  private final String owner;
  private @Nullable PartitionClient partition;

  SinglePartition(Client client, String owner) {
    this.client = client;
    this.owner = owner;
  }

  /** Null until a key has been seen. */
  @Nullable PartitionClient partition() {
    return partition;
  }

  PartitionClient enter(byte[] key) {
    return enter(List.of(client.partition(key)));
  }

  /** Refuses anything but this one partition. */
  PartitionClient enter(List<PartitionClient> needed) {
    if (needed.size() > 1 || (partition != null && !partition.equals(needed.getFirst()))) {
      throw new CrossPartitionException(
          "The "
              + owner
              + " has keys in several partitions, and nothing was written. Give keys that belong"
              + " together the same tag in braces, such as {user7}name and {user7}mail: only the"
              + " tag then decides the partition.");
    }
    partition = needed.getFirst();
    return partition;
  }
}
