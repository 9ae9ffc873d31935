package io.asymkv.bench.measure;

import java.io.Serializable;

/**
 * What AsymKV did for a run's operations.
 *
 * @param backlog the writes that were unfolded when the last call returned
 */
public record WorkCounts(
    long readTrips, long writeTrips, long foldTrips, long folds, long checkpoints, long backlog)
    implements Serializable {

  /** Another store's, which are not known. */
  public static final WorkCounts NONE = new WorkCounts(0, 0, 0, 0, 0, 0);

  /** All round trips, in the callers' time and in the background. */
  public long roundTrips() {
    return readTrips + writeTrips + foldTrips;
  }

  /** Adds the counts up, and keeps the larger backlog. */
  public WorkCounts plus(WorkCounts other) {
    return new WorkCounts(
        readTrips + other.readTrips,
        writeTrips + other.writeTrips,
        foldTrips + other.foldTrips,
        folds + other.folds,
        checkpoints + other.checkpoints,
        Math.max(backlog, other.backlog));
  }
}
