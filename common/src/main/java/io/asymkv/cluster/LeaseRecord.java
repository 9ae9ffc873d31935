package io.asymkv.cluster;

import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;

/**
 * The lease of a partition's leader, which renews it by writing it again. Every change of epoch
 * writes it too, so a write that is conditional on its version is conditional on the epoch.
 *
 * @param nanos its length, which is the same throughout an epoch
 * @param released whether the leader and all its front-ends have given their leases up
 * @param committed as of the last renewal. A new leader carries it over until it has settled.
 */
public record LeaseRecord(int epoch, long nanos, boolean released, CommitMark committed) {

  /** Whether it is the lease of that epoch's leader, who has not given it up. */
  public boolean isHeldIn(int leaderEpoch) {
    return epoch == leaderEpoch && !released;
  }

  void encode(Encoder out) {
    out.putInt(epoch).putLong(nanos).putBoolean(released);
    committed.encode(out);
  }

  static LeaseRecord decode(Decoder in) {
    return new LeaseRecord(in.getInt(), in.getLong(), in.getBoolean(), CommitMark.decode(in));
  }
}
