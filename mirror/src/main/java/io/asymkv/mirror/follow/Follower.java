package io.asymkv.mirror.follow;

import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.Seed;
import io.asymkv.format.BlockRef;
import io.asymkv.mirror.copy.Post;
import io.asymkv.mirror.wire.CopyReport;
import io.asymkv.mirror.wire.Message;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A copy that follows the leader of one epoch, whose history its pool has durably adopted.
 *
 * <p>The thread that decides on roles starts and closes it. Any may ask it questions.
 */
public final class Follower {
  private final Post post;
  private final Pool pool;
  private final int epoch;
  private final Replay replay;
  private final List<Errand> errands = new ArrayList<>();
  private final Intake ops;
  private final @Nullable FullCopy copy;
  private volatile boolean behind;

  /**
   * Starts following.
   *
   * @param seed what the pool has just been planted from, or null if it is whole
   */
  public Follower(Post post, Pool pool, String leader, @Nullable Seed seed) {
    this.post = post;
    this.pool = pool;
    this.epoch = pool.epochs().current();
    this.replay = new Replay(pool, post.logOnly());
    this.ops = start(leader, "asymkv-op-intake", errand -> intake(LogKind.OP, errand));
    start(leader, "asymkv-mem-intake", errand -> intake(LogKind.MEM, errand));
    this.copy =
        seed == null
            ? null
            : start(leader, "asymkv-copy", e -> new FullCopy(post, pool, e, seed.dataBytes()));
  }

  private <J extends Errand.Job> J start(String leader, String name, Function<Errand, J> create) {
    Errand errand = new Errand(post, leader, pool.leaseNanos());
    J job = create.apply(errand);
    errands.add(errand);
    errand.start(name, job, pool::fail);
    return job;
  }

  private Intake intake(LogKind log, Errand errand) {
    Runnable onBehind =
        () -> {
          behind = true;
          post.wake().run();
        };
    return new Intake(post, pool, log, errand, replay, onBehind);
  }

  public int epoch() {
    return epoch;
  }

  /** Whether the leader no longer has the records that this copy needs. */
  public boolean isBehind() {
    return behind;
  }

  /** For how long the leader has sent nothing. */
  public long silenceNanos() {
    return post.host().nanoTime() - ops.heardAt();
  }

  public CopyReport.Role role() {
    if (!errands.getFirst().obstacle().isEmpty()) {
      return CopyReport.Role.WAITING;
    }
    return pool.isWhole() ? CopyReport.Role.MIRROR : CopyReport.Role.COPYING;
  }

  public String note() {
    String obstacle = errands.getFirst().obstacle();
    return obstacle.isEmpty() && copy != null && !pool.isWhole() ? copy.progress() : obstacle;
  }

  /** Replays all that is known to be committed, even in a log-only copy. */
  public void catchUp() {
    replay.catchUp();
    pool.replayCommitted();
  }

  /** Reads a block as of a position that the leader has replayed, and is holding. */
  public Message read(long block, long replayed) {
    replay.noteCommitted(LogKind.MEM, replayed);
    catchUp();
    return pool.betweenReplays(
        () -> {
          if (!pool.isWhole()
              || pool.replayer().state().next() != replayed
              || !BlockRef.isWellFormed(block)
              || BlockRef.offset(block) >= pool.growth().size()) {
            return new Message.Refusal("it does not have that block at that position");
          }
          byte[] image = new byte[BlockRef.capacity(block)];
          pool.data().load(BlockRef.offset(block), image, 0, image.length);
          return new Message.Data(image, pool.opLog().committed().position(), replayed);
        });
  }

  /** Stops. Nothing is appended after it returns. */
  public void close() {
    errands.forEach(Errand::stop);
  }
}
