package io.asymkv.mirror.node;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.DamageException;
import io.asymkv.StoreException;
import io.asymkv.backend.pool.FullCopyStart;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolUsage;
import io.asymkv.backend.primary.Primary;
import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Placement;
import io.asymkv.host.Worker;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.copy.PoolInspector;
import io.asymkv.mirror.follow.Adoption;
import io.asymkv.mirror.follow.Follower;
import io.asymkv.mirror.follow.TakeoverCheck;
import io.asymkv.mirror.lead.Leader;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.Message;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Decides what a node does about one partition, on one thread, from ZooKeeper's records.
 *
 * <pre>
 * the records say                                   the copy
 * nothing, or an epoch older than its own           stands still
 * its own epoch as leader                           goes on leading, or hands over
 * it is no member                                   stands still, or deletes its pool if retired
 * it is in sync, and the lease is over              salvages if it has restarted, raises the epoch, and leads
 * another copy leads                                adopts that history or takes a full copy, and follows
 * that one lacks records which it has committed     keeps them, and deposes it if it can
 * </pre>
 *
 * Without ZooKeeper it keeps its role. A leader then stops serving when its lease runs out.
 */
final class LocalCopy {
  private static final long IDLE_NANOS = MILLISECONDS.toNanos(500);
  private static final long FIRST_RETRY_NANOS = MILLISECONDS.toNanos(2);
  private static final long LONGEST_RETRY_NANOS = MILLISECONDS.toNanos(100);

  private final CopyContext context;
  private final Worker worker;
  private final LocalPool localPool;
  private final Election election;
  private final PoolDiagnosis diagnosis;
  private volatile @Nullable Leader leader;
  private volatile @Nullable Follower follower;

  /** Why the copy neither leads nor follows. */
  private volatile String obstacle = "it is starting";

  private final LongAdder roleChanges = new LongAdder();
  private long retryNanos;

  /** Creates the seat. The post wakes the worker, which is not started yet. */
  LocalCopy(CopyContext context, Worker worker, LocalPool localPool) {
    this.context = context;
    this.worker = worker;
    this.localPool = localPool;
    this.diagnosis = new PoolDiagnosis(context);
    this.election = new Election(context);
  }

  void start(Consumer<Throwable> onFailure) {
    worker.start("asymkv-seat-" + context.partition(), this::step, onFailure);
  }

  CopyContext context() {
    return context;
  }

  @Nullable Pool pool() {
    return localPool.pool();
  }

  @Nullable Leader leader() {
    return leader;
  }

  @Nullable Follower follower() {
    return follower;
  }

  /** Whether the copy keeps committed records that its leader lacks. */
  boolean hasDiverged() {
    return diagnosis.isRefusing();
  }

  long roleChanges() {
    return roleChanges.sum();
  }

  /** Describes the copy, or returns null if there is none. Any thread may ask. */
  @Nullable CopyReport report(boolean digest) {
    int partition = context.partition();
    Pool pool = localPool.pool();
    if (pool == null) {
      String damage = localPool.damage();
      return damage == null
          ? null
          : new CopyReport(
              partition,
              CopyReport.Role.DAMAGED,
              damage,
              null,
              PoolUsage.NONE,
              0,
              CopyReport.Service.NONE);
    }
    Leader leading = leader;
    Follower following = follower;
    if (digest && following != null) {
      following.catchUp();
    }
    BooleanSupplier sameRole =
        () -> Objects.equals(leader, leading) && Objects.equals(follower, following);
    CopyId copy = context.copy(pool);
    CopyReport.Contents contents =
        digest ? PoolInspector.withDigest(pool, copy, sameRole) : PoolInspector.of(pool, copy);
    CopyReport.Role role = CopyReport.Role.WAITING;
    String note = diagnosis.explain(obstacle);
    CopyReport.Service service = CopyReport.Service.NONE;
    if (leading != null) {
      role = leading.role();
      note = leading.note();
      service = CopyReport.Service.of(leading.primary(), context.clock()::millisAfter);
    } else if (following != null) {
      role = following.role();
      note = following.note();
    }
    return new CopyReport(
        partition, role, note, contents, PoolUsage.of(pool), pool.level(), service);
  }

  private long step() {
    try {
      checkHealth();
      localPool.recover();
      raiseLevel();
      long pause = decide();
      retryNanos = 0;
      return pause;
    } catch (DamageException e) {
      dropRole();
      localPool.noteDamage(e);
    } catch (IOException e) {
      obstacle = String.valueOf(e.getMessage());
    }
    // The pause grows slowly, since a new leader, and its clients, wait for its mirrors.
    retryNanos = Math.clamp(retryNanos * 5 / 4, FIRST_RETRY_NANOS, LONGEST_RETRY_NANOS);
    return retryNanos;
  }

  /** Damage can be mended by recovery. Any other failure of a pool stops the node. */
  private void checkHealth() {
    Pool pool = localPool.pool();
    if (pool != null && pool.failure().isDone()) {
      StoreException failure = pool.failure().join();
      throw failure.getCause() instanceof DamageException damage ? damage : failure;
    }
  }

  /** Brings the pool to the cluster's level. A primary's waits until older front-ends are gone. */
  private void raiseLevel() {
    Pool pool = localPool.pool();
    int level = context.config().level();
    if (pool != null && pool.level() < level) {
      Leader leading = leader;
      Primary primary = leading == null ? null : leading.primary();
      if (primary == null) {
        pool.raiseLevel(level);
      } else {
        var _ = primary.raiseLevel(level);
      }
    }
  }

  private long decide() throws IOException {
    Versioned<PartitionRecord> seen = read(context.record());
    Pool pool = localPool.pool();
    if (seen == null || (pool != null && pool.epochs().current() > seen.value().epoch())) {
      return standStill(
          "ZooKeeper has lost this partition's records, or has older ones. Empty it, and run 'asymkv rebuild-records'");
    }
    PartitionRecord record = seen.value();
    Leader leading = leader;
    if (leading != null && leading.epoch() == record.epoch() && !leading.isOver()) {
      return lead(leading, seen);
    }
    if (leading != null) {
      context.log(Level.WARNING, "Epoch " + leading.epoch() + " is over.");
      dropRole();
    }
    if (!record.placement().members().contains(context.node())) {
      long pause = standStill("it is no member of the partition");
      retireIfAsked(seen);
      return pause;
    }
    if (pool == null && localPool.damage() == null) {
      pool = localPool.create(record);
    }
    Versioned<LeaseRecord> lease = read(context.lease());
    if (lease == null || lease.value().epoch() != record.epoch()) {
      return FIRST_RETRY_NANOS;
    }
    election.observe(lease);
    if (pool != null) {
      diagnosis.examine(pool, seen, lease.value().committed());
    }
    long pause = IDLE_NANOS;
    if (pool != null && election.isEligible(record, pool)) {
      long remaining = election.remainingNanos(record, lease.value());
      if (remaining <= 0
          && (!context.logOnly() || election.hasFullMember(record, lease.value().nanos() / 4))) {
        takeOver(pool, seen, lease);
        return 0;
      }
      pause = remaining > 0 ? Math.min(pause, remaining) : pause;
      election.offerToLead(seen, lease.value(), follower);
    }
    long began = context.host().nanoTime();
    follow(seen, lease);
    Pool held = localPool.pool();
    if (held != null && record.inSync().contains(context.copy(held))) {
      localPool.discardAside();
    }
    return pause - (context.host().nanoTime() - began);
  }

  private <T> @Nullable Versioned<T> read(ClusterMetadata.Slot<T> slot) throws IOException {
    try {
      return slot.read(context.wake());
    } catch (IOException e) {
      election.forget();
      throw e;
    }
  }

  private long standStill(String why) {
    dropRole();
    election.forget();
    obstacle = why;
    return IDLE_NANOS;
  }

  /** The conditional write proves that the record which asks for the deletion is the latest. */
  private void retireIfAsked(Versioned<PartitionRecord> seen) throws IOException {
    Placement placement = seen.value().placement();
    if (placement.retired().contains(context.node()) && isNeedless(seen.value())) {
      PartitionRecord next = seen.value().withPlacement(placement.forgetting(context.node()));
      if (context.metadata().write(context.record().replacing(seen, next))) {
        localPool.discard();
        localPool.discardAside();
        context.log(Level.INFO, "The copy has moved to another node, and is deleted here.");
      }
    }
  }

  /** Whether the leader has all that the pool knows to be committed. */
  private boolean isNeedless(PartitionRecord record) throws IOException {
    Pool pool = localPool.pool();
    CopyId source = record.leader();
    if (pool == null || source == null) {
      return pool == null;
    }
    Message.History history = askHistory(source, record, Primary.DEFAULT_LEASE_NANOS);
    if (Adoption.of(pool, history, CommitMark.NONE, record.rewoundAt()) == Adoption.REFUSE) {
      diagnosis.refuse(source.node());
      return false;
    }
    diagnosis.clear();
    return true;
  }

  private Message.History askHistory(CopyId source, PartitionRecord record, long leaseNanos)
      throws IOException {
    Message request = new Message.AskHistory(context.partition(), record.epoch());
    return context.peers().ask(source.node(), request, Message.History.class, leaseNanos / 2);
  }

  private long lead(Leader leading, Versioned<PartitionRecord> seen) throws IOException {
    if (!leading.handOverIfDue(seen.value())) {
      return leading.review(seen);
    }
    leader = null;
    return 0;
  }

  private void takeOver(Pool pool, Versioned<PartitionRecord> seen, Versioned<LeaseRecord> old)
      throws IOException {
    CommitMark mark = old.value().committed();
    if (localPool.isInDoubt(pool) || !PoolInspector.holds(pool, mark)) {
      dropRole();
      new TakeoverCheck(context, pool, old.value().nanos() / 4).complete(seen.value(), mark);
    }
    Election.Claim won = election.claim(context.copy(pool), seen, old);
    if (won == null) {
      return;
    }
    dropRole();
    Leader elected = new Leader(context, pool, won.lease(), won.sentAt(), won.presumedDead());
    try {
      elected.begin(won.record());
    } catch (RuntimeException e) {
      elected.close();
      throw e;
    }
    localPool.endDoubt();
    diagnosis.clear();
    leader = elected;
    roleChanges.increment();
  }

  private void follow(Versioned<PartitionRecord> seen, Versioned<LeaseRecord> lease)
      throws IOException {
    PartitionRecord record = seen.value();
    Follower following = follower;
    boolean current = following != null && following.epoch() == record.epoch();
    boolean behind = following != null && current && following.isBehind();
    if (current && !behind) {
      return;
    }
    dropRole();
    CopyId source = record.leader();
    if (source == null || source.node().equals(context.node())) {
      obstacle = "the partition has no leader";
      return;
    }
    Message.History history = askHistory(source, record, lease.value().nanos());
    Pool pool = localPool.pool();
    Adoption adoption =
        pool == null
            ? Adoption.FULL_COPY
            : Adoption.of(pool, history, lease.value().committed(), record.rewoundAt());
    if (pool != null && adoption == Adoption.REFUSE) {
      diagnosis.refuse(source.node());
      election.depose(pool, seen, lease);
      return;
    }
    diagnosis.clear();
    FullCopyStart seed = null;
    if (pool != null && !behind && adoption == Adoption.CUT) {
      localPool.adopt(pool, history);
    } else {
      obstacle = "it is preparing for a full copy";
      seed = localPool.plant(source.node(), record.epoch());
    }
    follower = new Follower(context, requireNonNull(localPool.pool()), source.node(), seed);
    roleChanges.increment();
    context.log(Level.INFO, "Following " + source.node() + " in epoch " + record.epoch() + ".");
  }

  private void dropRole() {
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

  /** Stops deciding, hands the partition over if it leads it, and closes the pool. */
  void close() {
    worker.stop();
    try {
      Leader leading = leader;
      if (leading != null) {
        leading.leave();
      }
    } finally {
      dropRole();
      localPool.close();
    }
  }

  /** Stops with no handover and no last checkpoint. */
  void halt() {
    worker.stop();
    dropRole();
    localPool.abandon();
  }
}
