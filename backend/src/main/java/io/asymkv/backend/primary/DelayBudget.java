package io.asymkv.backend.primary;

/**
 * How long one front-end's read leases may hold commits up: a tenth of the time, and less than one
 * lease at once. Beyond that it gets none for a pause, which doubles with each prompt repeat. The
 * primary guards it.
 */
final class DelayBudget {
  /** A wait of this part of a lease is ordinary on a busy machine, and is not counted. */
  private static final int FREE_PART = 100;

  private static final int FIRST_PAUSE_LEASES = 2;
  private static final int LONGEST_PAUSE_LEASES = 64;

  /** After so long with no pause, the next is a first one again. */
  private static final int FORGET_LEASES = 50;

  private long spentNanos;
  private long chargedAt;
  private long pauseNanos;
  private long pausedUntil;

  /** Counts a time for which commits have waited, and says whether a pause begins with it. */
  boolean charge(long nanos, long now, long leaseNanos) {
    long counted = nanos - leaseNanos / FREE_PART;
    if (counted <= 0 || isPaused(now)) {
      return false;
    }
    spentNanos = counted + (spentNanos == 0 ? 0 : Math.max(0, spentNanos - (now - chargedAt) / 10));
    chargedAt = now;
    if (spentNanos < leaseNanos * 2 / 3) {
      return false;
    }
    boolean repeat = pauseNanos > 0 && now - pausedUntil < FORGET_LEASES * leaseNanos;
    pauseNanos =
        repeat
            ? Math.min(2 * pauseNanos, LONGEST_PAUSE_LEASES * leaseNanos)
            : FIRST_PAUSE_LEASES * leaseNanos;
    pausedUntil = now + pauseNanos;
    spentNanos = 0;
    return true;
  }

  boolean isPaused(long now) {
    return pauseNanos > 0 && now - pausedUntil < 0;
  }
}
