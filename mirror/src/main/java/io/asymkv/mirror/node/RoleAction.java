package io.asymkv.mirror.node;

import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;

/** All that a {@link RoleMachine} asks for. {@link RoleActionRunner} carries them out. */
sealed interface RoleAction {
  /** Stops serving, at once. Only this one is asked for while another is under way. */
  record StopServing() implements RoleAction {}

  /** Recovers the pool, if there is one. */
  record OpenPool() implements RoleAction {}

  record CreatePool(PartitionRecord record) implements RoleAction {}

  /** Closes a pool that is damaged. After any other failure it stops the node. */
  record CloseFailedPool() implements RoleAction {}

  record RaiseLevel(int level) implements RoleAction {}

  /** Deletes the pool that a full copy has replaced. */
  record DeleteOldPool() implements RoleAction {}

  /** Neither leads nor follows, for a reason that people are shown. */
  record Wait(String why) implements RoleAction {}

  /** Deletes the pool of a copy that has moved to another node. */
  record Retire(Versioned<PartitionRecord> record) implements RoleAction {}

  /** Checks the pool against the other copies, raises the epoch, and leads. */
  record TakeOver(Versioned<PartitionRecord> record, Versioned<LeaseRecord> lease)
      implements RoleAction {}

  /** Keeps the in-sync set true, and starts serving once the mirrors hold the leader's tail. */
  record Lead(Versioned<PartitionRecord> record) implements RoleAction {}

  record HandOver(String successor) implements RoleAction {}

  /** Adopts the leader's history, takes a full copy, or refuses. */
  record Follow(
      Versioned<PartitionRecord> record,
      Versioned<LeaseRecord> lease,
      CopyId leader,
      boolean behind)
      implements RoleAction {}

  /** Asks a leader that it cannot reach to hand over, if this copy could then take writes. */
  record OfferToLead(Versioned<PartitionRecord> record, LeaseRecord lease) implements RoleAction {}
}
