package io.asymkv.mirror.lead;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.backend.pool.FullCopyStart;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.Positions;
import io.asymkv.backend.primary.Primary;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.format.BlockRef;
import io.asymkv.host.Signal;
import io.asymkv.mirror.clock.ClusterClock;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.InboundConnection;
import io.asymkv.mirror.protocol.Message;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The copy that has taken an epoch, from then until it hands over or is deposed.
 *
 * <p>It first settles: it brings every in-sync copy to its own tail, which commits all that earlier
 * epochs left. Only then does it serve. A log-only copy never serves, and hands over as soon as
 * another copy is in sync.
 *
 * <p>The thread of the role's actions owns it. Any may ask it questions, or attach a mirror.
 */
public final class Leader {
  private static final long BUSY_NANOS = MILLISECONDS.toNanos(3);
  private static final int REVIEWS_PER_LEASE = 8;

  private final CopyContext context;
  private final Pool pool;
  private final LeaseRecord lease;
  private final LeaderLease leaderLease;
  private final MirrorStreams mirrors;
  private final InSyncSet inSync;
  private final BlockRepair blocks;
  private final Handover handover;
  private final Signal drained;
  private volatile boolean settled;
  private volatile @Nullable Primary primary;

  /**
   * Takes over from the write that began an epoch.
   *
   * @param sentAt when that write was sent
   * @param presumedDead the last leader, if its lease had to be waited out
   */
  public Leader(
      CopyContext context,
      Pool pool,
      LeaseRecord lease,
      long sentAt,
      @Nullable CopyId presumedDead) {
    this.context = context;
    this.pool = pool;
    this.lease = lease;
    this.leaderLease = new LeaderLease(context, pool, lease, sentAt, this::committed);
    this.mirrors = new MirrorStreams(context, pool, lease.nanos(), this::onHeld);
    this.inSync = new InSyncSet(context, pool, mirrors, sentAt + lease.nanos(), presumedDead);
    this.blocks = new BlockRepair(context, pool, lease);
    this.handover = new Handover(context, context.copy(pool), inSync);
    this.drained = new Signal(context.host());
    leaderLease.start();
  }

  /** Durably begins the epoch in the pool. Only then may mirrors attach. */
  public void begin(PartitionRecord record) {
    pool.adopt(pool.epochsWith(lease.epoch()), lease.nanos());
    inSync.applyRecord(record);
    mirrors.start();
  }

  public int epoch() {
    return lease.epoch();
  }

  /** Whether its lease will not be renewed again. */
  public boolean isOver() {
    return leaderLease.isOver();
  }

  /** Until it has settled, some in-sync copies may not have adopted its epoch. */
  private CommitMark committed() {
    if (!settled) {
      return lease.committed();
    }
    Positions committed = pool.commits().positions();
    Primary serving = primary;
    long time = serving == null ? lastKnownTime() : serving.time();
    return new CommitMark(epoch(), committed.op(), committed.mem(), time);
  }

  /** The time that the last primary had reached, be it idle or not. */
  private long lastKnownTime() {
    return Math.max(lease.committed().time(), pool.commits().opLog().stamp());
  }

  /** What front-ends talk to, once the leader has settled. */
  public @Nullable Primary primary() {
    return primary;
  }

  public CopyReport.Role role() {
    if (context.logOnly()) {
      return CopyReport.Role.DONOR;
    }
    return primary == null || leaderLease.remainingNanos() <= 0
        ? CopyReport.Role.STARTING
        : CopyReport.Role.PRIMARY;
  }

  /** Why it does not take writes, or nothing. */
  public String note() {
    if (leaderLease.remainingNanos() <= 0) {
      return "its lease from ZooKeeper has run out";
    }
    return settled
        ? Objects.requireNonNullElse(inSync.whyTooFewAreUp(), "")
        : "waiting for its mirrors";
  }

  /**
   * What only a leader knows.
   *
   * @param copies those in sync whose nodes are up, with its own
   * @param mirrorLagBytes the op log that the slowest connected mirror lacks
   * @param leaseNanos what is left of its lease
   */
  public record Metrics(int copies, int wantedCopies, long mirrorLagBytes, long leaseNanos) {
    public static final Metrics NONE = new Metrics(0, 0, 0, 0);
  }

  public Metrics metrics() {
    long tail = pool.reader(LogKind.OP).tail();
    long lag = 0;
    for (MirrorProgress mirror : mirrors.all()) {
      long held = mirror.held(LogKind.OP);
      lag = mirror.isUp() && held >= 0 ? Math.max(lag, tail - held) : lag;
    }
    int live = inSync.liveCopies();
    int wanted = context.config().copies();
    return new Metrics(live, wanted, lag, Math.max(0, leaderLease.remainingNanos()));
  }

  private void onHeld() {
    try {
      pool.commits().advance();
    } catch (AssertionError broken) {
      // A network thread would only close its connection.
      pool.fail(broken);
    }
    if (!settled) {
      context.wake().run();
    }
    drained.raise();
  }

  /** Does what the epoch's latest record calls for, and returns the time until the next look. */
  public long review(Versioned<PartitionRecord> seen) throws IOException {
    inSync.review(seen, settled);
    boolean settles = !settled && mirrors.holdAll();
    // Commits may no longer have to wait for some mirror.
    pool.commits().advance();
    if (settles && pool.commits().positions().equals(Positions.tailsOf(pool))) {
      context.clock().requireSecondClock();

      pool.replayCommitted();
      settled = true;
      if (!context.logOnly()) {
        LeaderReplication replicator =
            new LeaderReplication(context, pool, leaderLease, mirrors, inSync, blocks);
        long time = Math.max(lastKnownTime(), context.clock().millisAfter(lastKnownTime()));
        primary = Primary.start(context.host(), pool, replicator, lease.nanos(), time);
        context.log(Level.INFO, "Serving as the primary of epoch " + epoch() + ".");
      }
    }

    return inSync.hasJoiners() ? BUSY_NANOS : lease.nanos() / REVIEWS_PER_LEASE;
  }

  /** The node that it should hand over to now, if any. Its own stands for a new epoch. */
  public @Nullable String successorDue(PartitionRecord record) {
    String successor = handover.due(record, settled);
    return successor == null && isBehindTheClock() ? context.node() : successor;
  }

  public void handOverTo(String successor) {
    if (successor.equals(context.node())) {
      context.log(
          Level.WARNING, "The partition's time is behind the cluster's. A new epoch sets it.");
    } else {
      context.log(Level.INFO, "Handing over to " + successor + ".");
    }
    handOver(successor, false);
  }

  /** Front-ends rely on a time that does not jump within an epoch. */
  private boolean isBehindTheClock() {
    Primary serving = primary;
    return serving != null
        && leaderLease.remainingNanos() > 0
        && context.clock().millisAfter(serving.time()) - serving.time()
            > ClusterClock.TOLERANCE_MILLIS;
  }

  /** Hands over to any mirror, because this node is about to stop. */
  public void leave() {
    handOver(handover.preferredSuccessor(), true);
  }

  /**
   * Takes the front-ends' leases back and gives its own up, so that the next leader need not wait.
   * If ZooKeeper cannot be told, the next one waits as it would after a crash.
   */
  private void handOver(@Nullable String successor, boolean leaving) {
    Primary serving = primary;
    boolean leasesEnded = serving == null || serving.resign();
    long deadline = context.host().nanoTime() + lease.nanos() / 4;
    // Mirrors whose tails are equal have nothing to cut.
    while (inSync.connected().stream()
            .anyMatch(mirror -> !Positions.tailsOf(pool).areWithin(mirror::held))
        && context.host().nanoTime() - deadline < 0) {
      drained.await(deadline - context.host().nanoTime());
    }
    leaderLease.end();
    if (!isOver()) {
      handover.release(
          successor, leaving, new LeaseRecord(epoch(), lease.nanos(), leasesEnded, committed()));
    }
    close();
  }

  /** Stops serving and renewing without waiting for anything. Any thread may, before the close. */
  public void abandon() {
    leaderLease.giveUp();
  }

  /** Stops at once. Nothing is appended or committed after it returns. */
  public void close() {
    Primary serving = primary;
    primary = null;
    if (serving != null) {
      serving.stop();
    }
    leaderLease.end();
    mirrors.close();
  }

  /** Starts a sender, and returns what takes its acknowledgements, or null if it cannot. */
  public InboundConnection.@Nullable Listener attach(
      InboundConnection connection, Message.Follow follow) {
    return mirrors.attach(connection, follow);
  }

  public Message history() {
    return new Message.History(pool.epochs(), lease.nanos(), Positions.tailsOf(pool));
  }

  public Message start() {
    return settled
        ? new Message.Start(FullCopyStart.of(pool))
        : new Message.Refusal("it has yet to settle");
  }

  /** Reads for a full copy. Whatever a replay changes meanwhile, the copy will replay too. */
  public Message read(long offset, int length) {
    if (length < 0
        || length > LogSender.WINDOW_BYTES
        || offset < 0
        || offset > pool.growth().size() - length
        || (offset | length) % BlockRef.SLAB_BYTES != 0) {
      return new Message.Refusal("that range is not whole slabs in the data area");
    }
    byte[] bytes = new byte[length];
    for (int at = 0; at < length; at += BlockRef.SLAB_BYTES) {
      byte[] slab = blocks.readSlab(BlockRef.slab(offset + at), inSync.connected());
      System.arraycopy(slab, 0, bytes, at, slab.length);
    }
    return new Message.Data(bytes, pool.commits().opLog().position(), pool.commits().memLog());
  }
}
