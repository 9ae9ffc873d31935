package io.asymkv.backend.pool;

import io.asymkv.backend.log.LogMarks;
import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.pool.Checkpoint.ServingState;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;

/**
 * The start of a full copy: a checkpoint of another pool, without its data area.
 *
 * <p>A pool that is made from it follows both logs from that checkpoint on, and is not {@linkplain
 * Pool#isWhole whole} until its owner has filled the data area in.
 *
 * @param dataBytes the size of the data area. Beyond it, all is zero as of the checkpoint.
 */
public record FullCopyStart(long dataBytes, byte[] checkpoint) {
  public static FullCopyStart of(Pool pool) {
    Encoder out = new Encoder(Medium.PAGE_BYTES);
    pool.snapshot().encode(out);
    return new FullCopyStart(pool.data().size(), out.finish());
  }

  /** Turns media that have just been formatted into the beginning of a copy. */
  public void writeTo(Media media) {
    Checkpoint source = Checkpoint.decode(new Decoder(checkpoint));
    if (dataBytes > media.data().size()) {
      media.data().grow(dataBytes);
    }
    CheckpointSlots slots = new CheckpointSlots(media.checkpoints());
    slots.write(
        new Checkpoint(
            slots.read().identity(),
            new ServingState(source.serving().epochs(), source.serving().leaseNanos(), true, false),
            emptyAt(source.opLog().start()),
            emptyAt(source.memLog().start()),
            source.stamp(),
            source.dataState(),
            source.outcomes(),
            /* dataMarked= */ false));
  }

  private static LogMarks emptyAt(long position) {
    return new LogMarks(position, position, position);
  }
}
