package io.asymkv.mirror.lead;

import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Placement;
import io.asymkv.mirror.copy.CopyContext;
import java.io.IOException;
import java.lang.System.Logger.Level;
import org.jspecify.annotations.Nullable;

/** Whom a leader hands over to, and how it tells ZooKeeper. The leader's own thread uses it. */
record Handover(CopyContext context, CopyId self, InSyncSet inSync) {
  private static final int RELEASE_TRIES = 3;

  /** The node that this one should hand over to now, if any. */
  @Nullable String due(PartitionRecord record, boolean settled) {
    String asked = record.successor();
    if (record.inSync().stream()
        .anyMatch(c -> c.node().equals(asked) && !c.logOnly() && !context.node().equals(asked))) {
      return asked;
    }
    Placement.Move move = record.placement().move();
    boolean moved =
        move != null
            && move.from().equals(context.node())
            && record.inSyncNodes().contains(move.to());
    return moved || (context.logOnly() && settled) ? preferredSuccessor() : null;
  }

  /** The connected in-sync mirror that joined last, which after a move is the new node. */
  @Nullable String preferredSuccessor() {
    return inSync.connected().reversed().stream()
        .filter(mirror -> !mirror.copy.logOnly())
        .map(mirror -> mirror.copy.node())
        .findFirst()
        .orElse(null);
  }

  /**
   * Names the successor and gives the lease up, which nobody may rely on any more.
   *
   * @param leaving whether this copy is about to stop, so that nobody should wait for it
   * @param last the lease, which is released if those of the front-ends are over too
   */
  void release(@Nullable String successor, boolean leaving, LeaseRecord last) {
    try {
      for (int tries = 1; !tryToRelease(successor, leaving, last); tries++) {
        if (tries == RELEASE_TRIES) {
          throw new IOException("Its records keep changing.");
        }
      }
    } catch (IOException e) {
      context.log(Level.WARNING, "ZooKeeper was not told of the handover. " + e.getMessage());
    }
  }

  private boolean tryToRelease(@Nullable String successor, boolean leaving, LeaseRecord last)
      throws IOException {
    Versioned<PartitionRecord> record = context.record().read();
    Versioned<LeaseRecord> held = context.lease().read();
    if (record == null || held == null || !held.value().isHeldIn(last.epoch())) {
      return true;
    }
    PartitionRecord next = record.value().withSuccessor(successor);
    // A successor may have just lost its disk, so it is never left as the only copy in the set.
    int least = Math.max(2, context.config().minInSync());
    if (leaving && successor != null && next.inSync().size() > least) {
      next = next.withInSync(next.inSync().stream().filter(c -> !c.equals(self)).toList());
    }

    return context.write(
        context.record().replacing(record, next), context.lease().replacing(held, last));
  }
}
