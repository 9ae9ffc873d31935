package io.asymkv.backend.pool;

import io.asymkv.backend.log.Log;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;

/**
 * How busy and how full a pool is, for people and monitors.
 *
 * @param records those that the op log has made durable since the pool was opened
 * @param flushes how many flushes that took
 * @param foldLagBytes the committed op log that has yet to be folded
 * @param replayLagBytes the committed mem log that has yet to be replayed
 * @param usedBytes the claimed slabs
 * @param sizeBytes the data area
 * @param limitBytes what the data area may grow to
 */
public record PoolUsage(
    long records,
    long flushes,
    long foldLagBytes,
    long replayLagBytes,
    long usedBytes,
    long sizeBytes,
    long limitBytes) {
  public static final PoolUsage NONE = new PoolUsage(0, 0, 0, 0, 0, 0, 0);

  public static PoolUsage of(Pool pool) {
    Log ops = pool.opLogState().log();
    ReplayState replayed = pool.replayState();
    return new PoolUsage(
        ops.flushedRecords(),
        ops.flushes(),
        Math.max(0, ops.committed() - pool.opLogState().unfoldedFrom()),
        Math.max(0, pool.commits().memLog() - replayed.next()),
        replayed.dataState().claimedBytes(),
        pool.growth().size(),
        pool.growth().limitBytes());
  }

  public void encode(Encoder out) {
    out.putLong(records).putLong(flushes).putLong(foldLagBytes).putLong(replayLagBytes);
    out.putLong(usedBytes).putLong(sizeBytes).putLong(limitBytes);
  }

  public static PoolUsage decode(Decoder in) {
    return new PoolUsage(
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getLong());
  }
}
