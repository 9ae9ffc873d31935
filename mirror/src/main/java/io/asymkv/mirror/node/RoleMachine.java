package io.asymkv.mirror.node;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.mirror.node.RoleEvent.Observed;
import io.asymkv.mirror.node.RoleEvent.PoolFacts;
import io.asymkv.mirror.node.RoleEvent.Role;
import org.jspecify.annotations.Nullable;

/**
 * Decides what a copy does: events in, actions out. It does no I/O, reads no clock and never waits.
 * One thread at a time uses it.
 *
 * <pre>
 * a look finds                                      the copy
 * a failed pool, none, or one below the level       closes, opens or raises it
 * no answer from ZooKeeper                          keeps its role, and a leader's lease runs out
 * no record, or an epoch older than the pool's      waits
 * its own epoch as leader                           goes on leading, or hands over
 * that it is no member                              waits, or deletes its pool if retired
 * that it is in sync, and the lease is over         takes over
 * that another copy leads                           follows
 * </pre>
 *
 * <ul>
 *   <li>A lease that was not released must have been seen unchanged for its whole length. That is
 *       the one wait that safety rests on. The others only settle who goes first.
 *   <li>One action is under way at a time, and the next rests on a look that began after its end.
 *   <li>Looks go on during an action, so a leader whose disk hangs still learns that it is deposed.
 * </ul>
 */
final class RoleMachine {
  static final long IDLE_NANOS = MILLISECONDS.toNanos(500);

  private static final long FIRST_RETRY_NANOS = MILLISECONDS.toNanos(2);
  private static final long LONGEST_RETRY_NANOS = MILLISECONDS.toNanos(100);
  private static final long REOPEN_NANOS = SECONDS.toNanos(2);

  /** How many leases the first member has for making its pool, before another begins. */
  private static final int FIRST_EPOCH_LEASES = 15;

  /** After how many leases without a word from a live leader a mirror asks to take its place. */
  private static final int CUT_OFF_LEASES = 2;

  private final String node;
  private final boolean logOnly;
  private Role role = new Role.Waiting();
  private boolean acting;
  private boolean lookOverlapsAction;

  /** Not repeated at the next look, or a slow step that keeps failing would starve the role. */
  private @Nullable RoleAction lastPoolAction;

  private long lookAt;
  private long openAt;
  private long raiseAt;
  private long retryNanos;
  private @Nullable Versioned<LeaseRecord> watched;
  private long watchedSince;

  RoleMachine(String node, boolean logOnly, long now) {
    this.node = node;
    this.logOnly = logOnly;
    this.lookAt = now;
    this.openAt = now;
    this.raiseAt = now;
  }

  /** When the next look is due. */
  long lookAt() {
    return lookAt;
  }

  /** Takes an event, and returns what is to be done about it, if anything. */
  @Nullable RoleAction on(RoleEvent event, long now) {
    switch (event) {
      case RoleEvent.Woken _ -> lookBy(now);
      case RoleEvent.LookBegan _ -> {
        lookOverlapsAction = acting;
        lookAt = now + IDLE_NANOS;
      }
      case Observed seen -> {
        return onObserved(seen, now);
      }
      case RoleEvent.Finished finished -> {
        retryNanos = 0;
        end(finished.role(), now, finished.pauseNanos());
      }
      case RoleEvent.Failed failed -> end(failed.role(), now, nextRetryNanos());
    }
    return null;
  }

  /** A look during the action may have found something that has yet to be acted on. */
  private void end(Role next, long now, long pauseNanos) {
    role = next;
    acting = false;
    lookBy(lookOverlapsAction ? now : now + pauseNanos);
  }

  private void lookBy(long time) {
    lookAt = time - lookAt < 0 ? time : lookAt;
  }

  /** The pause grows slowly, since a new leader, and its clients, wait for its mirrors. */
  private long nextRetryNanos() {
    retryNanos = Math.clamp(retryNanos * 5 / 4, FIRST_RETRY_NANOS, LONGEST_RETRY_NANOS);
    return retryNanos;
  }

  private @Nullable RoleAction onObserved(Observed seen, long now) {
    RoleEvent.Records records = seen.zooKeeper();
    // After an outage the wait starts over, so that a leader gets its chance to renew.
    Versioned<LeaseRecord> lease = records == null ? null : records.lease();
    if (lease == null || !lease.equals(watched)) {
      watched = lease;
      watchedSince = now;
    }
    Versioned<PartitionRecord> record = records == null ? null : records.record();
    if (lookOverlapsAction) {
      boolean deposed =
          role instanceof Role.Leading(int epoch)
              && record != null
              && record.value().epoch() > epoch;
      lookBy(acting ? lookAt : now);
      return deposed && acting ? new RoleAction.StopServing() : null;
    }
    RoleAction action = tendPool(seen, now);
    lastPoolAction = action;
    if (action == null && records == null) {
      lookBy(now + nextRetryNanos());
    } else if (action == null) {
      action = decide(seen, record, lease, now);
    }
    acting = action != null;
    return action;
  }

  private @Nullable RoleAction tendPool(Observed seen, long now) {
    PoolFacts pool = seen.pool();
    // A damaged pool is left alone for a while, in which a full copy can take its place.
    boolean opens = pool == null && lastPoolAction == null && now - openAt >= 0;
    openAt = opens || pool != null ? now + REOPEN_NANOS : openAt;
    if (pool == null) {
      return opens ? new RoleAction.OpenPool() : null;
    }
    if (pool.failed()) {
      return new RoleAction.CloseFailedPool();
    }
    // A primary's has to wait until older front-ends are gone.
    boolean justTried = lastPoolAction instanceof RoleAction.RaiseLevel;
    if (pool.level() < seen.level() && !justTried && now - raiseAt >= 0) {
      raiseAt = now + IDLE_NANOS;
      return new RoleAction.RaiseLevel(seen.level());
    }
    return null;
  }

  private @Nullable RoleAction decide(
      Observed seen,
      @Nullable Versioned<PartitionRecord> found,
      @Nullable Versioned<LeaseRecord> lease,
      long now) {
    PoolFacts pool = seen.pool();
    if (found == null || (pool != null && pool.epoch() > found.value().epoch())) {
      watched = null;
      return new RoleAction.Wait(
          "ZooKeeper has lost this partition's records, or has older ones. Empty it, and run 'asymkv rebuild-records'");
    }
    PartitionRecord record = found.value();
    if (role instanceof Role.Leading(int epoch)) {
      String successor = seen.role().successor();
      if (epoch != record.epoch() || seen.role().ended()) {
        lookBy(now);
        return new RoleAction.Wait("its epoch " + epoch + " is over");
      }
      return successor != null ? new RoleAction.HandOver(successor) : new RoleAction.Lead(found);
    }
    if (!record.placement().members().contains(node)) {
      return record.placement().retired().contains(node)
          ? new RoleAction.Retire(found)
          : new RoleAction.Wait("it is no member of the partition");
    }
    if (pool == null && !seen.damaged()) {
      return new RoleAction.CreatePool(record);
    }
    if (lease == null || lease.value().epoch() != record.epoch()) {
      lookBy(now + FIRST_RETRY_NANOS);
      return null;
    }
    boolean eligible =
        pool != null
            && (record.epoch() == 0
                ? !logOnly
                : pool.whole() && record.inSync().contains(pool.id()));
    if (eligible) {
      long dueAt = watchedSince + waitNanos(record, lease.value());
      if (now - dueAt >= 0) {
        return new RoleAction.TakeOver(found, lease);
      }
      lookBy(dueAt);
    }
    return asFollower(seen, found, lease, eligible);
  }

  /** How long a lease has to stay as it is, before this copy takes over. */
  private long waitNanos(PartitionRecord record, LeaseRecord lease) {
    long wait = lease.nanos();
    if (lease.released()) {
      boolean first = record.successor() == null || node.equals(record.successor());
      wait = first ? 0 : record.epoch() == 0 ? FIRST_EPOCH_LEASES * wait : wait / 2;
    }
    return wait + (logOnly ? 2 * lease.nanos() : 0);
  }

  private @Nullable RoleAction asFollower(
      Observed seen,
      Versioned<PartitionRecord> found,
      Versioned<LeaseRecord> lease,
      boolean eligible) {
    PartitionRecord record = found.value();
    boolean current = role.equals(new Role.Following(record.epoch()));
    if (!current || seen.role().ended()) {
      CopyId leader = record.leader();
      return leader == null || leader.node().equals(node)
          ? new RoleAction.Wait("the partition has no leader")
          : new RoleAction.Follow(found, lease, leader, current);
    }
    // A live leader would have removed a mirror that cannot reach it, unless that leaves too few.
    // It then takes no writes, and a mirror that could is the better primary.
    boolean cutOff = seen.role().cutOffNanos() > CUT_OFF_LEASES * lease.value().nanos();
    if (eligible && cutOff && !logOnly && record.successor() == null) {
      return new RoleAction.OfferToLead(found, lease.value());
    }
    retryNanos = 0;
    return eligible && requireNonNull(seen.pool()).replacedOne()
        ? new RoleAction.DeleteOldPool()
        : null;
  }
}
