package io.asymkv.mirror.node;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.IncompatibleException;
import io.asymkv.backend.medium.Media;
import io.asymkv.backend.pool.FullCopyStart;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolIdentity;
import io.asymkv.backend.pool.Positions;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Placement;
import io.asymkv.format.LogRecord;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.copy.Storage;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.OutboundConnection;
import io.asymkv.mirror.protocol.Peers;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A node's pool for one partition, which may be missing or damaged. The thread of the role's
 * actions owns it, and any may ask for its state.
 */
final class LocalPool {

  private static final Positions NOTHING = new Positions(0, 0);
  private static final Positions UNKNOWN = new Positions(Long.MAX_VALUE, Long.MAX_VALUE);

  /**
   * How long a leader may need to send a {@link FullCopyStart}, for which it has to get between two
   * replays.
   */
  private static final long START_NANOS = SECONDS.toNanos(10);

  private static final long FETCH_NANOS = SECONDS.toNanos(1);

  private final CopyContext context;
  private final Storage storage;
  private final long limitBytes;
  private final boolean nodeRanBefore;
  private volatile @Nullable Pool pool;
  private volatile @Nullable String damage;

  private volatile boolean mayHaveOld = true;

  /** How far the logs must reach to have all that this copy acknowledged before it was opened. */
  private Positions mustReach = NOTHING;

  LocalPool(CopyContext context, Storage storage, long limitBytes, boolean nodeRanBefore) {
    this.nodeRanBefore = nodeRanBefore;
    this.context = context;
    this.storage = storage;
    this.limitBytes = limitBytes;
  }

  @Nullable Pool pool() {
    return pool;
  }

  /** Why the pool that is there cannot be used, or null. */
  @Nullable String damage() {
    return damage;
  }

  /** Recovers the pool, if there is one. */
  void recover() {
    if (storage.holds(context.partition())) {
      open(blank -> {});
    }
  }

  /** Closes the pool, if it is open, and leaves it to be recovered in a while. */
  void noteDamage(Throwable cause) {
    close();
    String message = String.valueOf(cause.getMessage());
    if (!message.equals(damage)) {
      context.log(Level.ERROR, message + " It will be mended or replaced from another copy.");
    }
    damage = message;
  }

  /** Whether the pool may lack records that it has acknowledged. See {@link Salvage}. */
  boolean isInDoubt(Pool open) {
    if (mustReach.areDurableIn(open)) {
      mustReach = NOTHING;
    }
    return !mustReach.equals(NOTHING);
  }

  /** Adopts a leader's history. That leader has all that this pool may have lost. */
  void adopt(Pool open, Message.History history) {
    if (isInDoubt(open)) {
      mustReach = history.tails();
    }
    open.adopt(history.epochs(), history.leaseNanos());
  }

  /** Notes that the pool has begun an epoch, so that its logs are the truth. */
  void endDoubt() {
    mustReach = NOTHING;
  }

  /** Makes an empty pool, where there is none, and says so. */
  void create(PartitionRecord record) {
    Placement.Move move = record.placement().move();
    boolean arriving = record.epoch() == 0 || (move != null && move.to().equals(context.node()));
    if (nodeRanBefore && !arriving) {
      context.log(
          Level.WARNING,
          "The pool that this node had is gone from %s. It makes an empty one, and takes a full copy. Check that the right volume is mounted, and that it is durable."
              .formatted(storage.name()));
    } else {
      context.log(Level.INFO, "Making an empty pool in " + storage.name() + ".");
    }
    open(this::format);
  }

  /** Replaces the pool by the beginning of a full copy, and returns the start of that. */
  FullCopyStart beginFullCopy(String leader, int epoch) throws IOException {
    Message request = new Message.AskStart(context.partition(), epoch);
    // The old pool goes only once a settled leader has shown that it can give a new one.
    FullCopyStart first =
        context.peers().ask(leader, request, Message.Start.class, START_NANOS).start();
    context.log(Level.INFO, "Taking a full copy from " + leader + ".");
    makeWayFor(first);
    AtomicReference<FullCopyStart> latest = new AtomicReference<>(first);
    open(
        blank -> {
          format(blank);
          first.writeTo(blank);
          try {
            // Growing a large data area takes a while, in which the leader's logs move on.
            latest.set(
                context.peers().ask(leader, request, Message.Start.class, START_NANOS).start());
            requireNonNull(latest.get()).writeTo(blank);
          } catch (IOException e) {
            context.log(Level.DEBUG, "The copy starts from its first start: " + e.getMessage());
          }
        });
    // A pool with a new id has acknowledged nothing, so it cannot lack any of that.
    mustReach = NOTHING;
    return requireNonNull(latest.get());
  }

  /** Should the leader be lost during the copy, the old pool may be the best that is left. */
  private void makeWayFor(FullCopyStart start) {
    Pool old = pool;
    if (old != null && (!old.isWhole() || old.reader(LogKind.OP).tail() == 0)) {
      discard();
      return;
    }
    close();
    ClusterConfig config = context.config();
    long newBytes = start.dataBytes() + config.opLogBytes() + config.memLogBytes();
    // The new pool and its neighbours go on growing.
    storage.setAside(context.partition(), 2 * newBytes);
    mayHaveOld = true;
    damage = null;
  }

  /** Deletes the pool that a full copy has replaced, now that nobody can need it. */
  void deleteOld() {
    storage.discardAside(context.partition());
    mayHaveOld = false;
  }

  boolean mayHaveOld() {
    return mayHaveOld;
  }

  private void format(Media blank) {
    ClusterConfig config = context.config();
    PoolIdentity identity =
        new PoolIdentity(config.id(), context.partition(), context.host().randomLong(), true);
    Pool.format(
        blank, identity, new LogSizes(config.opLogBytes(), config.memLogBytes()), config.level());
  }

  private void open(Consumer<Media> format) {
    Media media = storage.open(context.partition(), format);
    Pool opened = Pool.open(context.host(), media, limitBytes, this::fetchRecord);
    PoolIdentity identity = opened.identity();
    if (identity.store() != context.config().id() || identity.partition() != context.partition()) {
      opened.close();
      throw new IncompatibleException(
          "%s belongs to another cluster or partition. Move that pool out of %s."
              .formatted(media.data().name(), storage.name()));
    }
    opened.medium().report(storage.name());
    var _ = opened.failure().thenRun(context.wake());
    pool = opened;
    damage = null;
    mustReach = UNKNOWN;
  }

  /** Gets a damaged log record from the first other member that has it. Any thread may. */
  private @Nullable LogRecord fetchRecord(LogKind log, long position, int epoch) {
    Message.AskRecord request = new Message.AskRecord(context.partition(), log, position);
    for (String node : otherMembers()) {
      try (OutboundConnection connection = context.peers().open(node, FETCH_NANOS)) {
        LogRecord sound = Peers.record(connection, request, epoch, FETCH_NANOS);
        if (sound != null) {
          context.log(
              Level.WARNING,
              "The log record at position %d is repaired from %s.".formatted(position, node));
          return sound;
        }
      } catch (IOException e) {
        context.log(Level.DEBUG, node + " gives no record: " + e.getMessage());
      }
    }
    return null;
  }

  private List<String> otherMembers() {
    try {
      Versioned<PartitionRecord> record = context.record().read();
      return record == null ? List.of() : context.othersIn(record.value());
    } catch (IOException e) {
      context.log(Level.DEBUG, "No other copy can be found: " + e.getMessage());
      return List.of();
    }
  }

  /** Closes and deletes the pool. */
  void discard() {
    close();
    storage.discard(context.partition());
    damage = null;
  }

  /** Closes the pool. One that is in doubt is left as it was found, with no new checkpoint. */
  void close() {
    Pool open = pool;
    if (open == null || isInDoubt(open)) {
      abandon();
    } else {
      pool = null;
      open.close();
    }
  }

  /** Lets go of the pool as a killed process does. */
  void abandon() {
    Pool open = pool;
    pool = null;
    if (open != null) {
      open.abandon();
    }
  }
}
