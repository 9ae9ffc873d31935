package io.asymkv.mirror.node;

import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import org.jspecify.annotations.Nullable;

/** All that a {@link RoleMachine} is told. */
sealed interface RoleEvent {
  /** Something may have changed: a record, a mirror, or the pool. */
  record Woken() implements RoleEvent {}

  /** A look at ZooKeeper and the pool begins. It ends in {@link Observed}. */
  record LookBegan() implements RoleEvent {}

  /**
   * What a look has found.
   *
   * @param zooKeeper null if it does not answer
   * @param pool null if none is open
   * @param damaged whether there is a pool that cannot be opened
   * @param level the cluster's
   */
  record Observed(
      @Nullable Records zooKeeper,
      @Nullable PoolFacts pool,
      boolean damaged,
      int level,
      RoleFacts role)
      implements RoleEvent {}

  /** An action has ended, with the copy in this role. The next look is due after the pause. */
  record Finished(Role role, long pauseNanos) implements RoleEvent {}

  /** An action was cut short by a fault that may pass, with the copy in this role. */
  record Failed(Role role) implements RoleEvent {}

  /** A partition's records. Either may be missing, and a leader does not read its own lease. */
  record Records(
      @Nullable Versioned<PartitionRecord> record, @Nullable Versioned<LeaseRecord> lease) {}

  /**
   * An open pool.
   *
   * @param epoch the last in its history
   * @param replacedOne whether the pool that it replaced may still be on the disk
   */
  record PoolFacts(
      CopyId id, int epoch, boolean whole, boolean failed, int level, boolean replacedOne) {}

  /**
   * How the copy's role is going.
   *
   * @param ended whether a leader has given its lease up, or a follower is too far behind
   * @param successor whom a leader should hand over to
   * @param cutOffNanos for how long a follower has not reached its leader
   */
  record RoleFacts(boolean ended, @Nullable String successor, long cutOffNanos) {
    static final RoleFacts NONE = new RoleFacts(false, null, 0);
  }

  /** The state of the machine. */
  sealed interface Role {
    record Waiting() implements Role {}

    record Leading(int epoch) implements Role {}

    record Following(int epoch) implements Role {}
  }
}
