package io.asymkv.mirror.node;

import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolUsage;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.host.Mutex;
import io.asymkv.host.Signal;
import io.asymkv.host.Worker;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.copy.PoolInspector;
import io.asymkv.mirror.follow.Follower;
import io.asymkv.mirror.lead.Leader;
import io.asymkv.mirror.node.RoleEvent.RoleFacts;
import io.asymkv.mirror.protocol.CopyReport;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A node's copy of one partition: a {@link RoleMachine}, and the two threads around it.
 *
 * <p>One looks at ZooKeeper and the pool, and the other carries actions out. Each hands its events
 * to the machine under a mutex that is never held during I/O. Any thread may ask about the copy.
 */
final class RoleDriver {
  private final CopyContext context;
  private final LocalPool localPool;
  private final PoolDiagnosis diagnosis;
  private final RoleActionRunner actions;
  private final Mutex deciding = new Mutex();
  private final RoleMachine machine;
  private final Worker observer;
  private final Worker actor;
  private final AtomicReference<@Nullable RoleAction> nextAction = new AtomicReference<>();

  /** Creates it. The context must {@link #wake} it. */
  RoleDriver(CopyContext context, LocalPool localPool) {
    this.context = context;
    this.localPool = localPool;
    this.diagnosis = new PoolDiagnosis(context);
    this.actions = new RoleActionRunner(context, localPool, diagnosis);
    this.machine = new RoleMachine(context.node(), context.logOnly(), context.host().nanoTime());
    this.observer = new Worker(context.host());
    this.actor = new Worker(context.host());
  }

  void start(Consumer<Throwable> onFailure) {
    actor.start("asymkv-role-actions-" + context.partition(), this::act, onFailure);
    observer.start("asymkv-role-observer-" + context.partition(), this::look, onFailure);
  }

  /** Has it look again soon. It never waits for I/O. */
  void wake() {
    decide(new RoleEvent.Woken());
  }

  private void decide(RoleEvent event) {
    long now = context.host().nanoTime();
    RoleAction action = deciding.<@Nullable RoleAction>get(() -> machine.on(event, now));
    if (action instanceof RoleAction.StopServing) {
      actions.stopServing();
    } else if (action != null) {
      nextAction.set(action);
      actor.wake();
    }
    observer.wake();
  }

  private long act() {
    RoleAction action = nextAction.getAndSet(null);
    if (action != null) {
      decide(actions.run(action));
    }
    return Signal.FOREVER;
  }

  private long look() {
    long early = deciding.get(machine::lookAt) - context.host().nanoTime();
    if (early > 0) {
      return early;
    }
    decide(new RoleEvent.LookBegan());
    RoleEvent.Records records = readRecords();
    Pool pool = localPool.pool();
    PartitionRecord record =
        records == null || records.record() == null ? null : records.record().value();
    if (pool != null && record != null && records != null && records.lease() != null) {
      diagnosis.examine(pool, record, records.lease().value().committed());
    }
    RoleEvent.PoolFacts facts = null;
    if (pool != null) {
      CopyId id = context.copy(pool);
      int epoch = pool.epochs().current();
      boolean whole = pool.isWhole();
      boolean failed = pool.failure().isDone();
      facts =
          new RoleEvent.PoolFacts(id, epoch, whole, failed, pool.level(), localPool.mayHaveOld());
    }
    boolean damaged = localPool.damage() != null;
    int level = context.config().level();
    decide(new RoleEvent.Observed(records, facts, damaged, level, roleFacts(record)));
    return 0;
  }

  /** In this order, every copy in the record's in-sync set holds the lease's commit mark. */
  private RoleEvent.@Nullable Records readRecords() {
    try {
      Versioned<LeaseRecord> lease = leader() != null ? null : context.lease().read(context.wake());
      return new RoleEvent.Records(context.record().read(context.wake()), lease);
    } catch (IOException e) {
      diagnosis.noteObstacle(String.valueOf(e.getMessage()));
      return null;
    }
  }

  private RoleFacts roleFacts(@Nullable PartitionRecord record) {
    Leader leading = leader();
    Follower following = follower();
    if (leading != null && record != null) {
      return new RoleFacts(leading.isOver(), leading.successorDue(record), 0);
    }
    return following == null
        ? RoleFacts.NONE
        : new RoleFacts(following.isBehind(), null, following.cutOffNanos());
  }

  CopyContext context() {
    return context;
  }

  @Nullable Pool pool() {
    return localPool.pool();
  }

  @Nullable Leader leader() {
    return actions.leader();
  }

  @Nullable Follower follower() {
    return actions.follower();
  }

  /** What the node's own monitor is told, or null if there is no copy. */
  @Nullable CopyHealth health() {
    CopyReport report = report(false);
    Leader leading = leader();
    return report == null
        ? null
        : new CopyHealth(
            report,
            actions.roleChanges(),
            diagnosis.isRefusing(),
            leading == null ? null : leading.primary(),
            leading == null ? Leader.Metrics.NONE : leading.metrics());
  }

  /** Describes the copy, or returns null if there is none. */
  @Nullable CopyReport report(boolean digest) {
    int partition = context.partition();
    Pool pool = localPool.pool();
    CopyReport.Service service = CopyReport.Service.NONE;
    if (pool == null) {
      String damage = localPool.damage();
      return damage == null
          ? null
          : new CopyReport(
              partition, CopyReport.Role.DAMAGED, damage, null, PoolUsage.NONE, 0, service);
    }
    Leader leading = leader();
    Follower following = follower();
    if (digest && following != null) {
      following.catchUp();
    }
    BooleanSupplier sameRole =
        () -> Objects.equals(leader(), leading) && Objects.equals(follower(), following);
    CopyId copy = context.copy(pool);
    CopyReport.Contents contents =
        digest ? PoolInspector.withDigest(pool, copy, sameRole) : PoolInspector.of(pool, copy);
    CopyReport.Role role = CopyReport.Role.WAITING;
    String note = diagnosis.whyWaiting();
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

  /** Stops deciding, hands the partition over if it leads it, and closes the pool. */
  void close() {
    List.of(observer, actor).forEach(Worker::stop);
    try {
      Leader leading = leader();
      if (leading != null) {
        leading.leave();
      }
    } finally {
      actions.dropRole();
      localPool.close();
    }
  }

  /** Stops with no handover and no last checkpoint. */
  void halt() {
    List.of(observer, actor).forEach(Worker::stop);
    actions.dropRole();
    localPool.abandon();
  }
}
