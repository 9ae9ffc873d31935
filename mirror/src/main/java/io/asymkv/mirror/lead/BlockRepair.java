package io.asymkv.mirror.lead;

import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.format.BlockImage;
import io.asymkv.format.BlockRef;
import io.asymkv.format.SlabLayout;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.protocol.Message;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.Arrays;
import java.util.List;

/**
 * Mends the leader's damaged blocks from its mirrors, when a front-end or a full copy meets them.
 *
 * <p>No mirror replays further than the primary has. So with the primary's replay held, each can be
 * brought to the very same position. A mirror's image is taken only if its checksum holds.
 */
record BlockRepair(CopyContext context, Pool pool, LeaseRecord lease) {
  /** After so many blocks of a slab that no mirror has, the rest are only reported. */
  private static final int FAILURES_PER_SLAB = 8;

  /** Answers a {@link Request.Repair}. It waits for the mirrors. */
  Reply repair(long block, List<MirrorProgress> mirrors) {
    if (!BlockRef.isWellFormed(block) || BlockRef.offset(block) >= pool.growth().size()) {
      return new Reply.Failure(
          Reply.Cause.INVALID, "The address " + block + " is not in the pool.");
    }
    return pool.betweenReplays(() -> mend(block, mirrors))
        ? new Reply.Done()
        : new Reply.Failure(Reply.Cause.DAMAGE, "No copy in reach has the block undamaged.");
  }

  /**
   * Reads a slab for a full copy, with every block in use verified, and mended or reported. Replays
   * are held only if one looks damaged, as it also does while a replay changes it.
   */
  byte[] readSlab(int slab, List<MirrorProgress> mirrors) {
    byte[] bytes = scan(slab);
    return suspects(slab, bytes).length == 0
        ? bytes
        : pool.betweenReplays(() -> mendSlab(slab, mirrors));
  }

  private byte[] mendSlab(int slab, List<MirrorProgress> mirrors) {
    // The header says where the other blocks are.
    long header = SlabLayout.headerOf(slab);
    int failures = isClaimed(slab) && !mend(header, mirrors) ? FAILURES_PER_SLAB : 0;
    for (long block : suspects(slab, scan(slab))) {
      if (failures < FAILURES_PER_SLAB && !mend(block, mirrors)) {
        failures++;
      }
    }
    byte[] bytes = scan(slab);
    long[] damaged = suspects(slab, bytes);
    if (damaged.length > 0) {
      context.log(
          Level.ERROR,
          "A full copy takes %d damaged blocks that no mirror has mended, from the %s on. Run 'asymkv check' to see what they hold."
              .formatted(damaged.length, BlockRef.describe(damaged[0])));
    }
    return bytes;
  }

  private byte[] scan(int slab) {
    byte[] bytes = new byte[BlockRef.SLAB_BYTES];
    pool.data().scan((long) slab * bytes.length, bytes);
    return bytes;
  }

  private boolean isClaimed(int slab) {
    return pool.replayState().dataState().slabs().get(slab);
  }

  /** The blocks in use that fail their checksums, or the header alone if that does. */
  private long[] suspects(int slab, byte[] bytes) {
    if (!isClaimed(slab)) {
      return new long[0];
    }
    long header = SlabLayout.headerOf(slab);
    if (!BlockImage.isSound(header, imageOf(header, bytes))) {
      return new long[] {header};
    }
    return Arrays.stream(SlabLayout.objectsInUse(slab, bytes))
        .filter(block -> !BlockImage.isSound(block, imageOf(block, bytes)))
        .toArray();
  }

  private static byte[] imageOf(long block, byte[] slab) {
    int from = (int) (BlockRef.offset(block) % BlockRef.SLAB_BYTES);
    return Arrays.copyOfRange(slab, from, from + BlockRef.capacity(block));
  }

  /** Says whether the block is sound in the end. Replays must be held. */
  private boolean mend(long block, List<MirrorProgress> mirrors) {
    byte[] image = new byte[BlockRef.capacity(block)];
    pool.data().load(BlockRef.offset(block), image, 0, image.length);
    return BlockImage.isSound(block, image)
        || mirrors.stream().anyMatch(mirror -> mendFrom(mirror, block));
  }

  private boolean mendFrom(MirrorProgress mirror, long block) {
    String node = mirror.copy.node();
    long replayed = pool.replayState().next();
    Message request = new Message.AskBlock(context.partition(), lease.epoch(), block, replayed);
    byte[] image;
    try {
      image = context.peers().ask(node, request, Message.Data.class, lease.nanos()).bytes();
    } catch (IOException e) {
      return false;
    }
    if (image.length != BlockRef.capacity(block) || !BlockImage.isSound(block, image)) {
      context.log(
          Level.WARNING, "The " + BlockRef.describe(block) + " is damaged on " + node + " too.");
      return false;
    }
    // A reader that sees half of this finds the checksum wrong, as it would have before.
    pool.data().store(BlockRef.offset(block), image, 0, image.length);
    pool.data().persist(BlockRef.offset(block), image.length);
    context.log(
        Level.WARNING, "The " + BlockRef.describe(block) + " is repaired from " + node + ".");
    return true;
  }
}
