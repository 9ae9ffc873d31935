package io.asymkv.mirror.lead;

import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.Positions;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Placement;
import io.asymkv.mirror.copy.CopyContext;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a partition's in-sync set true. The thread of the role's actions owns it.
 *
 * <ul>
 *   <li>Commits wait for every copy that is in the set in ZooKeeper, or may yet turn out to be.
 *   <li>So a copy is counted first, and added once it holds all that was committed without it. It
 *       is removed first, and no longer counted once ZooKeeper has confirmed that.
 *   <li>A serving primary never takes the set below the minimum. Writes that are under way then
 *       wait, instead of being acknowledged by too few.
 * </ul>
 */
final class InSyncSet {
  private final CopyContext context;
  private final Pool pool;
  private final CopyId self;
  private final MirrorStreams mirrors;
  private final long patientUntil;

  /** The last leader, if it went silent. Nobody waits for it to connect. */
  private final @Nullable CopyId presumedDead;

  private final Map<CopyId, Positions> joining = new LinkedHashMap<>();

  /** What writes of unknown outcome have proposed, and the version that they may still replace. */
  private final Set<CopyId> inDoubt = new LinkedHashSet<>();

  private int doubtedVersion = MetadataStore.ABSENT;

  /** The newest version of the record that has been read or written. */
  private int newestVersion = MetadataStore.ABSENT;

  private volatile List<MirrorProgress> inSync = List.of();

  InSyncSet(
      CopyContext context,
      Pool pool,
      MirrorStreams mirrors,
      long patientUntil,
      @Nullable CopyId presumedDead) {
    this.context = context;
    this.pool = pool;
    this.self = context.copy(pool);
    this.mirrors = mirrors;
    this.patientUntil = patientUntil;
    this.presumedDead = presumedDead;
  }

  /** The other copies in the set. Any thread may ask. */
  List<MirrorProgress> mirrors() {
    return inSync;
  }

  /** Those of them that are up. Any thread may ask. */
  List<MirrorProgress> connected() {
    return inSync.stream().filter(MirrorProgress::isUp).toList();
  }

  /** The copies in the set that are up, with the leader's own. Any thread may ask. */
  int liveCopies() {
    int copies = 1;
    for (MirrorProgress mirror : inSync) {
      copies += mirror.isUp() ? 1 : 0;
    }
    return copies;
  }

  /** Why too few copies are up for a new write, or null. Any thread may ask. */
  @Nullable String whyTooFewAreUp() {
    return whyTooFew(liveCopies());
  }

  /** Why the set itself is too small, as that of a new leader can be, or null. Any may ask. */
  @Nullable String whyTooSmall() {
    return whyTooFew(1 + inSync.size());
  }

  private @Nullable String whyTooFew(int copies) {
    int least = context.config().minInSync();
    return copies >= least
        ? null
        : "too few copies are in sync (%d, and writes need %d). Start the nodes that 'asymkv status' shows as down, or replace them with 'asymkv move'"
            .formatted(copies, least);
  }

  boolean hasJoiners() {
    return !joining.isEmpty();
  }

  /** Counts the copies of a record that ZooKeeper has confirmed, and all that may be added. */
  void applyRecord(PartitionRecord record) {
    Set<CopyId> counted = new LinkedHashSet<>(record.inSync());
    counted.addAll(joining.keySet());
    counted.addAll(inDoubt);
    counted.remove(self);
    mirrors.count(counted);
    inSync = record.inSync().stream().filter(c -> !c.equals(self)).map(mirrors::of).toList();
  }

  /**
   * Brings the record up to date with the mirrors' health, and ends a move that is complete.
   *
   * @param settled whether all records of earlier epochs are committed
   */
  void review(Versioned<PartitionRecord> seen, boolean settled) throws IOException {
    if (seen.version() < newestVersion) {
      // A stale read may lack a copy that has been added since.
      return;
    }
    newestVersion = seen.version();
    PartitionRecord record = seen.value();
    if (seen.version() > doubtedVersion) {
      inDoubt.clear();
    }
    admitJoiners(record);
    PartitionRecord next = endMove(record.withInSync(wanted(record, settled)));
    if (!next.inSync().equals(record.inSync())) {
      next =
          next.noting(
              context.clock().millis(), "in sync: " + String.join(", ", next.inSyncNodes()));
    }
    // Even an unchanged record is written while there is doubt, which a new version ends.
    if (!next.equals(record) || !inDoubt.isEmpty()) {
      inDoubt.addAll(next.inSync());
      doubtedVersion = seen.version();
      if (context.write(context.record().replacing(seen, next))) {
        newestVersion = seen.version() + 1;
        inDoubt.clear();
        joining.keySet().removeAll(next.inSync());
        applyRecord(next);
        context.log(Level.INFO, "In sync: " + String.join(", ", next.inSyncNodes()) + ".");
      }
      context.wake().run();
    }
  }

  private void admitJoiners(PartitionRecord record) {
    List<CopyId> fresh = new ArrayList<>();
    joining.keySet().removeIf(copy -> !mirrors.of(copy).isUp() || record.inSync().contains(copy));
    for (MirrorProgress mirror : mirrors.all()) {
      if (!record.placement().members().contains(mirror.copy.node())) {
        mirror.senders().forEach(LogSender::abandon);
      } else if (mirror.isNear()
          && !record.inSync().contains(mirror.copy)
          && joining.putIfAbsent(mirror.copy, Positions.tailsOf(pool)) == null) {
        fresh.add(mirror.copy);
      }
    }
    applyRecord(record);
    // Only from here on does every commit wait for them, so the tails are read again.
    fresh.forEach(copy -> joining.put(copy, Positions.tailsOf(pool)));
  }

  private List<CopyId> wanted(PartitionRecord record, boolean settled) {
    boolean patient = context.host().nanoTime() - patientUntil < 0;
    List<CopyId> wanted = new ArrayList<>(record.inSync());
    joining.forEach(
        (copy, tails) -> {
          if (tails.areWithin(mirrors.of(copy)::held)) {
            wanted.removeIf(old -> old.node().equals(copy.node()) && !old.equals(self));
            wanted.add(copy);
          }
        });
    // A new leader that stays alone goes below the minimum, so that it can at least serve reads.
    int least = settled || patient ? context.config().minInSync() : 1;
    for (MirrorProgress mirror : inSync) {
      boolean expected = patient && mirror.isAwaited() && !mirror.copy.equals(presumedDead);
      boolean member = record.placement().members().contains(mirror.copy.node());
      if (!(member && (mirror.isUp() || expected)) && wanted.size() > least) {
        wanted.remove(mirror.copy);
      }
    }
    return wanted;
  }

  /** Lets a move's old node go once the new one is in sync. A leader has to hand over first. */
  private PartitionRecord endMove(PartitionRecord record) {
    Placement.Move move = record.placement().move();
    if (move == null || move.from().equals(self.node())) {
      return record;
    }
    List<CopyId> rest =
        record.inSync().stream().filter(c -> !c.node().equals(move.from())).toList();
    boolean arrived =
        rest.stream()
            .anyMatch(c -> c.node().equals(move.to()) && (c.equals(self) || mirrors.of(c).isUp()));
    if (!arrived || rest.size() < Math.min(record.inSync().size(), context.config().minInSync())) {
      return record;
    }
    return record
        .withInSync(rest)
        .withPlacement(record.placement().retiring(move.from()))
        .noting(context.clock().millis(), "moved from " + move.from() + " to " + move.to());
  }
}
