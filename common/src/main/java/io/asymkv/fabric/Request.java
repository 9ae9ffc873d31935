package io.asymkv.fabric;

import io.asymkv.format.FoldRecord;
import io.asymkv.format.Release;
import io.asymkv.format.Reservation;
import org.jspecify.annotations.Nullable;

/**
 * What a front-end can ask of a primary. Each may be sent again after a lost reply.
 *
 * <p>Beside the reply named here, any may get {@link Reply.Failure}, or {@link Reply.Busy} if it
 * has waited for a quarter of a lease. So a connection that is silent for a whole lease is dead.
 */
public sealed interface Request {
  /** Says who calls, and for which partition. Gets {@link Reply.Welcome}. */
  record Hello(long client, int partition, Release release) implements Request {
    public Hello(long client, int partition) {
      this(client, partition, Release.CURRENT);
    }
  }

  /**
   * Raises a lone pool to the newest level of the back-end's release. Gets {@link Reply.Done}, or
   * is refused as {@link Reply.Cause#INCOMPATIBLE} while older front-ends are there.
   */
  record Upgrade() implements Request {}

  /**
   * Renews the lease, and confirms the last lease grant. Gets {@link Reply.LeaseGrant}.
   *
   * @param seen the serial of the last lease grant that the front-end has acted on, or 0
   * @param await whether the reply may be held back until the lease grant changes
   * @param folds whether the front-end is able to fold, and so may be given the writer lock
   * @param wantsExclusive whether it takes its read lease from this grant, as release 1 does
   */
  record Renew(long seen, boolean await, boolean folds, boolean wantsExclusive)
      implements Request {}

  /**
   * Asks for a read lease, or gives one up by naming nothing. Gets {@link Reply.ReadLeaseGrant}
   * once there is a new notice, or a renewal is due. Release 1 does not know it.
   *
   * @param sequence greater than that of the front-end's earlier ones
   * @param holding true confirms the notices of the last grant. False gives that grant up.
   * @param subjects hashes. Unless the lease covers everything, a record needs a notice only if it
   *     writes one.
   */
  record RenewReadLease(
      long sequence, boolean holding, boolean everything, long[] subjects, Progress progress)
      implements Request {
    public static final int MAX_SUBJECTS = 64;
  }

  /**
   * Carries a message between the two ends of a {@link Transport}, on the TCP connection. Gets
   * {@link Reply.Attached}.
   */
  record Attach(String fabric, byte[] message) implements Request {}

  /** Gives up the lease and all that hangs on it. Gets {@link Reply.Done}. */
  record Goodbye() implements Request {}

  /**
   * Adds one record to the op log. Gets {@link Reply.Appended} once it is committed. A front-end
   * has one under way at a time.
   *
   * @param sequence greater than that of the front-end's earlier appends
   * @param retrySince {@link #FIRST_TRY}, or a position that was committed before the first try
   * @param onlyFrees whether the writes only remove data, and so may enter a full pool
   * @param written hashes of what it writes; none stands for everything
   * @param ifRefused null if a plain refusal will do
   */
  record Append(
      long sequence,
      long retrySince,
      byte[] payload,
      Reservation space,
      boolean onlyFrees,
      long[] written,
      Condition condition,
      @Nullable TurnWanted ifRefused)
      implements Request {
    public static final long FIRST_TRY = -1;

    public Append asRetry(long since) {
      return new Append(sequence, since, payload, space, onlyFrees, written, condition, ifRefused);
    }
  }

  /** Asks for {@link Reply.Lost} in place of a plain conflict. Release 1 ignores it. */
  record TurnWanted(long nanos, Progress progress) {}

  /**
   * What must still be true for an append to be taken.
   *
   * @param read hashes that no record from {@code position} on may have written
   * @param before a time that the partition's clock must not have reached
   */
  record Condition(long[] read, long position, long before) {
    public static final Condition NONE = new Condition(new long[0], 0, Long.MAX_VALUE);
  }

  /**
   * Holds other front-ends' appends back for a time, or until this one's next. A time of 0 ends the
   * turn. Gets {@link Reply.Done} once all earlier appends are committed.
   */
  record Turn(long nanos) implements Request {}

  /** Has a stamp committed that reaches a time, if the clock has. Gets {@link Reply.Done}. */
  record Stamp(long time) implements Request {}

  /** Reads blocks as of one replayed position, and what is new. Gets {@link Reply.Data}. */
  record Read(long[] blocks, Progress progress) implements Request {
    /** The most that the blocks of one read may take together. */
    public static final int MAX_BYTES = 4 << 20;
  }

  /**
   * How far a front-end has followed the logs.
   *
   * @param wantsRecords whether it wants the op log after {@code applied}. It gets what it needs to
   *     make sense of a later replay in any case.
   * @param wantsFolds whether it wants the last replays' fold records, to patch its cache with
   */
  record Progress(long replayed, long applied, boolean wantsRecords, boolean wantsFolds) {
    public static final Progress NOTHING = new Progress(-1, -1, true);

    public Progress(long replayed, long applied, boolean wantsRecords) {
      this(replayed, applied, wantsRecords, false);
    }
  }

  /**
   * Holds folds back for a time, so that a read which keeps losing to them can finish. A time of 0
   * ends the hold. Gets {@link Reply.Done}.
   */
  record HoldFolds(long nanos) implements Request {}

  /**
   * Reads committed op-log records, from the one that covers a position. Gets {@link
   * Reply.Records}.
   *
   * @param waitNanos how long to wait if there are none
   */
  record Follow(long position, long waitNanos) implements Request {}

  /**
   * Takes the writer lock, and ends every earlier fencing token. Gets {@link Reply.Locked} once all
   * earlier fold records are replayed, or is refused as {@link Reply.Cause#FENCED} if another holds
   * it.
   *
   * @param demand whether a holder should be asked to hand it over
   */
  record Lock(boolean demand) implements Request {}

  /** Gives the writer lock up. Gets {@link Reply.Done}. */
  record Unlock() implements Request {}

  /**
   * Asks for free slabs, which the next fold record under that fencing token may claim. Gets {@link
   * Reply.Slabs}, with at least one.
   */
  record ReserveSlabs(long token, int count) implements Request {}

  /**
   * Adds a fold record to the mem log. Gets {@link Reply.Data} once it is replayed. It spends the
   * fencing token and the reserved slabs, and the next token is one more.
   */
  record AppendFold(long token, FoldRecord record, Progress progress) implements Request {}

  /**
   * Reports a block that fails its checksum. Gets {@link Reply.Done} once it is sound, or is
   * refused as {@link Reply.Cause#DAMAGE} if no copy has it.
   */
  record Repair(long block) implements Request {}

  /** Asks which slabs are claimed. Gets {@link Reply.ClaimedSlabs}. */
  record ListSlabs(long token) implements Request {}

  /**
   * Pins a structure's present version and all later ones, for as long as the lease lasts. Gets
   * {@link Reply.Data} at one of them. It is refused as {@link Reply.Cause#POSITION_LOST} if a pin
   * with a higher id has been given up already, since it may then be a late copy.
   *
   * @param id greater than that of the front-end's earlier pins
   */
  record Pin(long id, long subject, Progress progress) implements Request {}

  /**
   * Narrows a pin to the version at one position. Gets {@link Reply.Done} if it has held that one
   * all along, or is refused as {@link Reply.Cause#POSITION_LOST}.
   */
  record NarrowPin(long id, long position) implements Request {}

  /** Gives a pin up. Gets {@link Reply.Done}. */
  record Unpin(long id) implements Request {}

  /**
   * Asks what is pinned. Gets {@link Reply.Pinned}.
   *
   * @param binding whether new pins must wait until this fencing token is spent or ended, because
   *     its fold record will free what the answer does not cover
   */
  record ListPins(long token, boolean binding) implements Request {}
}
