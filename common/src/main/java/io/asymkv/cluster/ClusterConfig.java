package io.asymkv.cluster;

import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.format.Release;
import java.util.HexFormat;

/**
 * What is fixed when a cluster is formed, and its level. Every node keeps a copy beside its pools.
 *
 * @param id never 0, which stands for no cluster
 * @param minInSync with fewer in-sync copies than this, a partition takes no writes
 * @param level see {@link Release}. It only rises.
 */
public record ClusterConfig(
    long id,
    int partitions,
    int copies,
    int minInSync,
    long opLogBytes,
    long memLogBytes,
    int level) {

  public ClusterConfig atLevel(int next) {
    return new ClusterConfig(id, partitions, copies, minInSync, opLogBytes, memLogBytes, next);
  }

  public void encode(Encoder out) {
    out.putLong(id).putInt(partitions).putInt(copies).putInt(minInSync);
    out.putLong(opLogBytes).putLong(memLogBytes).putInt(level);
  }

  public static ClusterConfig decode(Decoder in) {
    return new ClusterConfig(
        in.getLong(),
        in.getInt(),
        in.getInt(),
        in.getInt(),
        in.getLong(),
        in.getLong(),
        in.remaining() == 0 ? Release.FIRST.level() : in.getInt());
  }

  /** A cluster's id as people see it. */
  public static String describe(long id) {
    return HexFormat.of().toHexDigits(id);
  }
}
