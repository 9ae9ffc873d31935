package io.asymkv.backend.primary;

import io.asymkv.fabric.Reply;
import org.jspecify.annotations.Nullable;

/**
 * A request that the primary has yet to answer. Requests are tried in the order of their arrival,
 * under the primary's lock, whenever anything may have changed.
 */
interface QueuedRequest {
  /** Makes what progress it can, and returns the reply once there is one. */
  @Nullable Reply attempt(Round round);

  /** The reply if the request has waited too long. */
  default Reply giveUp(Round round) {
    return new Reply.Busy(round.obstacle, false);
  }

  /** One pass over the waiting requests. */
  final class Round {
    /** The monotonic clock, in nanoseconds. */
    final long now;

    /** What the request that was just tried waits for. */
    String obstacle = "";

    /** Why an earlier append or turn is waiting. Later ones stay behind it. */
    @Nullable String writesBlocked;

    /** Whether an earlier fold record is waiting. Later holds stay behind it. */
    boolean foldBlocked;

    /** Whether a holder of a read lease has been given a notice, which it should get at once. */
    boolean noticeGiven;

    Round(long now) {
      this.now = now;
    }

    /** Notes what a request waits for, and gives it no reply yet. */
    @Nullable Reply waitFor(String what) {
      obstacle = what;
      return null;
    }
  }
}
