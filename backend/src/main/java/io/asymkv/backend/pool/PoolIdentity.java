package io.asymkv.backend.pool;

import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.host.Host;

/**
 * Whose data a pool holds.
 *
 * @param store the id of its cluster, or of the lone store that it is
 * @param pool the id of this copy. One that is made afresh gets a new id.
 * @param clustered whether a cluster decides when it may serve
 */
public record PoolIdentity(long store, int partition, long pool, boolean clustered) {
  /** The identity of a new pool that stands alone. */
  public static PoolIdentity lone(Host host) {
    return new PoolIdentity(host.randomLong(), 0, host.randomLong(), false);
  }

  void encode(Encoder out) {
    out.putLong(store).putInt(partition).putLong(pool).putBoolean(clustered);
  }

  static PoolIdentity decode(Decoder in) {
    return new PoolIdentity(in.getLong(), in.getInt(), in.getLong(), in.getBoolean());
  }
}
