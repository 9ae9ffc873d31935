package io.asymkv.backend.primary;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * The lock that says which front-end folds.
 *
 * <p>The holder gets a fencing token, made of the epoch and a counter, and only that fencing token
 * opens the mem log. Slabs stay reserved while the token lasts.
 *
 * <p>Front-ends on RDMA first contend for a word by compare-and-swap, and only the winner asks for
 * the fencing token. A network card's swap is not atomic against the processor, so the primary
 * never swaps the word: it honours a claim that it finds there, and otherwise overwrites the word
 * with the truth. If a swap and a store cross, somebody asks in vain or waits a moment. Safety does
 * not rest on the word. The primary guards all else.
 */
final class WriterLock {
  private static final long FREE = 0;
  private static final VarHandle WORD = JAVA_LONG.varHandle();

  private final MemorySegment word = Arena.ofAuto().allocate(JAVA_LONG);
  private final BitSet reservedSlabs = new BitSet();
  private @Nullable Session holder;
  private long token;

  /** What the word said at the last look, and since when. */
  private long seen;

  private long seenSince;

  WriterLock(int epoch) {
    token = (long) epoch << Integer.SIZE;
  }

  @Nullable Session holder() {
    return holder;
  }

  /**
   * Takes the lock, or takes it again, and ends every earlier fencing token. Returns 0 if another
   * holds it.
   */
  long acquire(Session session) {
    long owner = holder != null ? holder.client : claimant();
    if (owner != FREE && owner != session.client) {
      return 0;
    }
    holder = session;
    publish();
    reservedSlabs.clear();
    return ++token;
  }

  void release(Session session) {
    if (session.equals(holder)) {
      holder = null;
      reservedSlabs.clear();
      publish();
    }
  }

  /** Clears the word of a front-end that won it, but has been refused the lock. */
  void dropClaimOf(Session session) {
    if (claimant() == session.client) {
      publish();
    }
  }

  /** Clears the word of a front-end that won it, but has not come for its fencing token in time. */
  void dropStaleClaim(long now, long graceNanos) {
    long found = claimant();
    if (found != seen) {
      seen = found;
      seenSince = now;
    } else if (found != truth() && now - seenSince > graceNanos) {
      publish();
    }
  }

  MemorySegment word() {
    return word;
  }

  private long claimant() {
    return (long) WORD.getVolatile(word, 0L);
  }

  private long truth() {
    return holder == null ? FREE : holder.client;
  }

  private void publish() {
    seen = truth();
    WORD.setVolatile(word, 0L, seen);
  }

  /** Moves on to the fencing token of the holder's next fold record: one more than the last. */
  void spendToken() {
    reservedSlabs.clear();
    token++;
  }

  boolean admits(long offered) {
    return holder != null && offered == token;
  }

  /** The slabs that the next fold record may claim. */
  BitSet reservedSlabs() {
    return reservedSlabs;
  }
}
