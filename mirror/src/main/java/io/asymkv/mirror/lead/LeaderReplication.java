package io.asymkv.mirror.lead;

import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.primary.Primary;
import io.asymkv.backend.primary.Replication;
import io.asymkv.fabric.Reply;
import io.asymkv.mirror.copy.CopyContext;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The leader's mirrors and lease, as its {@link Primary} sees them. */
record LeaderReplication(
    CopyContext context,
    Pool pool,
    LeaderLease leaderLease,
    MirrorStreams mirrors,
    InSyncSet inSync,
    BlockRepair blocks)
    implements Replication {
  @Override
  public void send() {
    mirrors.send();
  }

  @Override
  public long leaseRemainingNanos() {
    return leaderLease.remainingNanos();
  }

  @Override
  public @Nullable String whyNotWritable() {
    for (MirrorProgress mirror : mirrors.all()) {
      if (mirror.isNearlyLapped()) {
        return "a mirror is catching up";
      }
    }
    return inSync.whyTooFewAreUp();
  }

  /** A new leader that is alone has committed the last one's tail on fewer than the minimum. */
  @Override
  public @Nullable String whyNotAcknowledgeable() {
    return inSync.whyTooSmall();
  }

  @Override
  public void repair(long block, Consumer<Reply> replyTo) {
    List<MirrorProgress> sources = inSync.connected();
    context
        .host()
        .startBrief(
            () -> {
              try {
                replyTo.accept(blocks.repair(block, sources));
              } catch (UncheckedIOException e) {
                pool.fail(e);
              } catch (IllegalStateException e) {
                replyTo.accept(new Reply.Failure(Reply.Cause.NOT_SERVING, "the pool is closed"));
              }
            });
  }
}
