package io.asymkv.mirror.node;

import static java.util.Objects.requireNonNull;

import io.asymkv.DamageException;
import io.asymkv.StoreException;
import io.asymkv.backend.pool.FullCopyStart;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.primary.Primary;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.copy.PoolInspector;
import io.asymkv.mirror.follow.FollowDecision;
import io.asymkv.mirror.follow.Follower;
import io.asymkv.mirror.follow.TakeoverCatchUp;
import io.asymkv.mirror.lead.Leader;
import io.asymkv.mirror.node.RoleEvent.Role;
import io.asymkv.mirror.protocol.Message;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Carries a {@link RoleMachine}'s actions out, with all the I/O that they take. One thread runs
 * them, and any may ask for the role.
 */
final class RoleActionRunner {
  private static final long PAUSE = RoleMachine.IDLE_NANOS;

  private final CopyContext context;
  private final LocalPool localPool;
  private final PoolDiagnosis diagnosis;
  private final Election election;
  private final LongAdder roleChanges = new LongAdder();
  private volatile @Nullable Leader leader;
  private volatile @Nullable Follower follower;

  RoleActionRunner(CopyContext context, LocalPool localPool, PoolDiagnosis diagnosis) {
    this.context = context;
    this.localPool = localPool;
    this.diagnosis = diagnosis;
    this.election = new Election(context);
  }

  @Nullable Leader leader() {
    return leader;
  }

  @Nullable Follower follower() {
    return follower;
  }

  long roleChanges() {
    return roleChanges.sum();
  }

  /** Runs an action to its end, and says how it went. */
  RoleEvent run(RoleAction action) {
    try {
      long pauseNanos = carryOut(action);
      return new RoleEvent.Finished(role(), pauseNanos);
    } catch (DamageException e) {
      dropRole();
      localPool.noteDamage(e);
    } catch (IOException e) {
      diagnosis.noteObstacle(String.valueOf(e.getMessage()));
    } catch (AssertionError broken) {
      // A failed pool writes no checkpoint when the node stops.
      Optional.ofNullable(localPool.pool()).ifPresent(pool -> pool.fail(broken));
      throw broken;
    }
    return new RoleEvent.Failed(role());
  }

  private Role role() {
    Leader leading = leader;
    Follower following = follower;
    if (leading != null) {
      return new Role.Leading(leading.epoch());
    }
    return following != null ? new Role.Following(following.epoch()) : new Role.Waiting();
  }

  /** Returns the time until the next look. */
  private long carryOut(RoleAction action) throws IOException {
    switch (action) {
      case RoleAction.Lead lead -> {
        return requireNonNull(leader).review(lead.record());
      }
      case RoleAction.Follow follow -> {
        return follow(follow) ? 0 : PAUSE;
      }
      case RoleAction.TakeOver take -> {
        return takeOver(take.record(), take.lease()) ? 0 : PAUSE;
      }
      case RoleAction.Wait(String why) -> {
        waitBecause(why);
        return PAUSE;
      }
      case RoleAction.Retire retire -> {
        retire(retire.record());
        return PAUSE;
      }
      case RoleAction.OfferToLead offer -> {
        election.offerToLead(offer.record(), offer.lease());
        return PAUSE;
      }
      case RoleAction.HandOver(String successor) -> {
        requireNonNull(leader).handOverTo(successor);
        leader = null;
      }
      case RoleAction.StopServing _ -> stopServing();
      case RoleAction.OpenPool _ -> localPool.recover();
      case RoleAction.CreatePool create -> localPool.create(create.record());
      case RoleAction.DeleteOldPool _ -> localPool.deleteOld();
      case RoleAction.RaiseLevel(int level) -> raiseLevel(level);
      case RoleAction.CloseFailedPool _ -> {
        StoreException failure = pool().failure().join();
        throw failure.getCause() instanceof DamageException damage ? damage : failure;
      }
    }
    return 0;
  }

  private Pool pool() {
    return requireNonNull(localPool.pool());
  }

  /** It waits for nothing, and any thread may call it. */
  void stopServing() {
    Leader leading = leader;
    if (leading != null) {
      leading.abandon();
    }
  }

  private void waitBecause(String why) {
    if (leader != null) {
      context.log(Level.WARNING, "This copy no longer leads: " + why + ".");
    }
    dropRole();
    diagnosis.noteObstacle(why);
  }

  private void raiseLevel(int level) {
    Leader leading = leader;
    Primary primary = leading == null ? null : leading.primary();
    if (primary == null) {
      pool().raiseLevel(level);
    } else {
      var _ = primary.raiseLevel(level);
    }
  }

  /** The conditional write proves that the record which asks for the deletion is the latest. */
  private void retire(Versioned<PartitionRecord> seen) throws IOException {
    waitBecause("it is no member of the partition");
    PartitionRecord record = seen.value();
    CopyId source = record.leader();
    if (localPool.pool() != null
        && (source == null
            || judge(
                    askHistory(source, record, Primary.DEFAULT_LEASE_NANOS),
                    source,
                    record,
                    CommitMark.NONE)
                == FollowDecision.REFUSE)) {
      return;
    }
    PartitionRecord next = record.withPlacement(record.placement().forgetting(context.node()));
    if (context.write(context.record().replacing(seen, next))) {
      localPool.discard();
      localPool.deleteOld();
      context.log(Level.INFO, "The copy has moved to another node, and is deleted here.");
    }
  }

  private Message.History askHistory(CopyId source, PartitionRecord record, long leaseNanos)
      throws IOException {
    Message request = new Message.AskHistory(context.partition(), record.epoch());
    return context.peers().ask(source.node(), request, Message.History.class, leaseNanos / 2);
  }

  private FollowDecision judge(
      Message.History history, CopyId source, PartitionRecord record, CommitMark mark) {
    Pool pool = localPool.pool();
    FollowDecision decision =
        pool == null
            ? FollowDecision.FULL_COPY
            : FollowDecision.of(pool, history, mark, record.rewoundAt());
    if (decision == FollowDecision.REFUSE) {
      diagnosis.refuse(source.node());
    } else {
      diagnosis.clear();
    }
    return decision;
  }

  /** Says whether it has tried. A log-only copy does so only if it has a member to fill. */
  private boolean takeOver(Versioned<PartitionRecord> seen, Versioned<LeaseRecord> old)
      throws IOException {
    Pool pool = pool();
    long timeoutNanos = old.value().nanos() / 4;
    if (context.logOnly() && !election.canReachServingMember(seen.value(), timeoutNanos)) {
      diagnosis.noteObstacle("it is log-only, and no other member answers");
      return false;
    }
    CommitMark mark = old.value().committed();
    if (localPool.isInDoubt(pool) || !PoolInspector.holds(pool, mark)) {
      dropRole();
      new TakeoverCatchUp(context, pool, timeoutNanos).fetchAndVerify(seen.value(), mark);
    }
    Election.Claim won = election.claim(context.copy(pool), seen, old);
    if (won != null) {
      dropRole();
      Leader elected = new Leader(context, pool, won.lease(), won.sentAt(), won.presumedDead());
      try {
        elected.begin(won.record());
      } catch (RuntimeException | Error e) {
        elected.close();
        throw e;
      }
      localPool.endDoubt();
      diagnosis.clear();
      leader = elected;
      roleChanges.increment();
    }
    return true;
  }

  /** Says whether it follows, or else has refused. */
  private boolean follow(RoleAction.Follow action) throws IOException {
    dropRole();
    PartitionRecord record = action.record().value();
    LeaseRecord lease = action.lease().value();
    String source = action.leader().node();
    Message.History history = askHistory(action.leader(), record, lease.nanos());
    FollowDecision decision = judge(history, action.leader(), record, lease.committed());
    if (decision == FollowDecision.REFUSE) {
      election.depose(pool(), action.record(), action.lease());
      return false;
    }
    FullCopyStart start = null;
    if (decision == FollowDecision.CUT && !action.behind()) {
      localPool.adopt(pool(), history);
    } else {
      diagnosis.noteObstacle("it is preparing for a full copy");
      start = localPool.beginFullCopy(source, record.epoch());
    }
    follower = new Follower(context, pool(), source, start);
    roleChanges.increment();
    context.log(Level.INFO, "Following " + source + " in epoch " + record.epoch() + ".");
    return true;
  }

  void dropRole() {
    Leader leading = leader;
    Follower following = follower;
    leader = null;
    follower = null;
    if (leading != null) {
      leading.close();
    }
    if (following != null) {
      following.close();
    }
  }
}
