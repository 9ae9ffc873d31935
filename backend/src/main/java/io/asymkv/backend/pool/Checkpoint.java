package io.asymkv.backend.pool;

import io.asymkv.backend.log.LogMarks;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;

/**
 * All that recovery needs beside the data area and the logs' tails.
 *
 * @param stamp the time of the last committed record
 * @param dataMarked whether the data area was flushed with {@link ReplayMarks} for this data state.
 *     Release 1 keeps no marks, and drops this last field when it writes a checkpoint.
 */
record Checkpoint(
    PoolIdentity identity,
    ServingState serving,
    LogMarks opLog,
    LogMarks memLog,
    long stamp,
    DataState dataState,
    LastAppends outcomes,
    boolean dataMarked) {

  /**
   * How the pool is being served.
   *
   * @param leaseNanos how long front-ends may go on trusting this node after it dies
   * @param closedCleanly whether nothing was appended after this checkpoint
   * @param whole false while the data area is being filled in from another copy
   */
  record ServingState(EpochHistory epochs, long leaseNanos, boolean closedCleanly, boolean whole) {
    static final ServingState FIRST = new ServingState(EpochHistory.NONE, 0, true, true);

    ServingState with(EpochHistory nextEpochs, long nextLeaseNanos, boolean closed) {
      return new ServingState(nextEpochs, nextLeaseNanos, closed, whole);
    }
  }

  static Checkpoint first(PoolIdentity identity) {
    LogMarks empty = LogMarks.EMPTY;
    return new Checkpoint(
        identity, ServingState.FIRST, empty, empty, 0, DataState.EMPTY, new LastAppends(), false);
  }

  /** The same data state under another serving state, with the logs' progress as given. */
  Checkpoint amended(ServingState next, LogMarks nextOpLog, LogMarks nextMemLog) {
    return new Checkpoint(
        identity, next, nextOpLog, nextMemLog, stamp, dataState, outcomes, dataMarked);
  }

  void encode(Encoder out) {
    identity.encode(out);
    serving.epochs().encode(out);
    out.putLong(serving.leaseNanos())
        .putBoolean(serving.closedCleanly())
        .putBoolean(serving.whole());
    opLog.encode(out);
    memLog.encode(out);
    out.putLong(stamp);
    dataState.encode(out);
    outcomes.encode(out);
    out.putBoolean(dataMarked);
  }

  static Checkpoint decode(Decoder in) {
    return new Checkpoint(
        PoolIdentity.decode(in),
        new ServingState(EpochHistory.decode(in), in.getLong(), in.getBoolean(), in.getBoolean()),
        LogMarks.decode(in),
        LogMarks.decode(in),
        in.getLong(),
        DataState.decode(in),
        LastAppends.decode(in),
        in.remaining() > 0 && in.getBoolean());
  }
}
