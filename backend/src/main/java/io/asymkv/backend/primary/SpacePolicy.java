package io.asymkv.backend.primary;

import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.DataState;
import io.asymkv.backend.pool.Pool;
import io.asymkv.fabric.Request;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Reservation;

/**
 * Decides whether the data area has room for a record, so that whatever is acknowledged can be
 * folded.
 *
 * <p>Beyond what the unfolded records have declared, a put must leave two reserves free:
 *
 * <ul>
 *   <li>A slab for every size class. Deletes may dip into it, so they work in a full pool.
 *   <li>A little more, unless the data is smaller than it once was. Deleting scattered keys frees
 *       blocks but seldom whole slabs, and this is what lets puts use those blocks again.
 * </ul>
 *
 * While a snapshot is open, a fold may free nothing. The data may then be there twice over, and
 * deletes leave the first reserve alone.
 */
final class SpacePolicy {
  private static final long CLASS_RESERVE_BYTES =
      (BlockRef.LARGEST_CLASS + 3L) * BlockRef.SLAB_BYTES;
  private static final long REFILL_RESERVE_BYTES = 3L << 20;

  /** This bounds the operations in the backlog, and so in every front-end's overlay. */
  private static final long DECLARED_BYTES = 768L << 20;

  /** This bounds how far the backlog makes the data area grow beyond its data. */
  private static final long SET_ASIDE_BYTES = 192L << 20;

  /** More than one step of reaping copies. */
  private static final long REAPING_BYTES = 4L << 20;

  private SpacePolicy() {}

  static DataGrowth.Answer admits(Pool pool, Request.Append append, boolean pinned) {
    // Read in this order, a replay in between makes the need seem larger, never smaller.
    Reservation waiting = pool.opLogState().reserved();
    DataState dataState = pool.shownState();
    boolean foldDue = !waiting.equals(Reservation.NONE);
    Reservation all = waiting.plus(append.space());

    long needed = pinned ? bytesUnderPins(all, dataState) : all.bytesBeside(dataState.liveBytes());
    if (foldDue && ((all.worstKib() << 10) > DECLARED_BYTES || needed > SET_ASIDE_BYTES)) {
      return DataGrowth.Answer.SOON;
    }
    long reserve = pinned ? CLASS_RESERVE_BYTES : 0;
    if (!append.onlyFrees()) {
      boolean refills = dataState.liveBytes() + needed <= dataState.peakBytes();
      reserve = CLASS_RESERVE_BYTES + (refills ? 0 : REFILL_RESERVE_BYTES);
    }
    DataGrowth.Answer answer = pool.growth().ensure(dataState.claimedBytes() + needed + reserve);
    // A fold takes less than was declared, so there may be room after it.
    return answer == DataGrowth.Answer.NO && foldDue ? DataGrowth.Answer.SOON : answer;
  }

  /** Whether the waiting writes could be folded beside a snapshot. */
  static boolean admitsPin(Pool pool) {
    return pool.opLogState().reserved().equals(Reservation.NONE) || fitsUnderPins(pool, 0);
  }

  /** Whether there is also room to remove expired or dropped entries that a snapshot keeps. */
  static boolean admitsReaping(Pool pool) {
    return fitsUnderPins(pool, REAPING_BYTES);
  }

  private static boolean fitsUnderPins(Pool pool, long bytes) {
    Reservation waiting = pool.opLogState().reserved();
    DataState dataState = pool.shownState();
    long needed = bytesUnderPins(waiting, dataState) + CLASS_RESERVE_BYTES + bytes;
    return pool.growth().ensure(dataState.claimedBytes() + needed) == DataGrowth.Answer.YES;
  }

  /** One copy takes the place of the pinned blocks, and a later fold may copy that again. */
  private static long bytesUnderPins(Reservation space, DataState dataState) {
    return Math.min(space.worstKib() << 10, 2 * space.bytesBeside(dataState.liveBytes()));
  }
}
