package io.asymkv.backend.pool;

import io.asymkv.DamageException;
import io.asymkv.backend.medium.FileChangedException;
import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.pool.Checkpoint.ServingState;
import io.asymkv.format.Bytes;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The two places where the checkpoint is kept, each after its medium's label.
 *
 * <pre>
 * 0 CRC32C of all that follows   4 length, with this header   8 serial   16 the checkpoint
 * </pre>
 *
 * Each checkpoint goes to both, one after the other, before any log space is reused. So either can
 * be torn or damaged, and the other still leads to the whole state. One thread at a time reads or
 * writes.
 */
final class CheckpointSlots {
  /**
   * Enough for the most tables, slabs and outcomes that a store can have, so that a full disk does
   * not stop checkpoints. Only a front-end that exceeds the SDK's limits makes a slot grow.
   */
  static final long INITIAL_BYTES = 8 << 20;

  private static final int OFFSET = Medium.PAGE_BYTES;
  private static final int LENGTH_OFFSET = Integer.BYTES;
  private static final int SERIAL_OFFSET = LENGTH_OFFSET + Integer.BYTES;
  private static final int HEADER_BYTES = SERIAL_OFFSET + Long.BYTES;

  /** The one that is known to be intact comes last. */
  private volatile List<Medium> slots;

  private long serial;

  /** No intact checkpoint in the slots has a lower serial. */
  private volatile long oldestSerial;

  private volatile ServingState serving = ServingState.FIRST;

  CheckpointSlots(List<Medium> slots) {
    this.slots = slots;
  }

  /** The serving state of the last checkpoint that was read or written. Any thread may ask. */
  ServingState serving() {
    return serving;
  }

  Checkpoint read() {
    byte[] first = load(slots.getFirst());
    byte[] newest = load(slots.getLast());
    oldestSerial =
        Stream.of(first, newest)
            .filter(Objects::nonNull)
            .mapToLong(CheckpointSlots::serialOf)
            .min()
            .orElse(0);
    if (first != null && (newest == null || serialOf(first) > serialOf(newest))) {
      newest = first;
      slots = slots.reversed();
    }
    if (newest == null) {
      throw new DamageException(
          "The checkpoint is damaged in both %s and %s. Restore the pool from a copy."
              .formatted(slots.getFirst().name(), slots.getLast().name()));
    }
    // A killed process may have left it visible but not durable, and the other is overwritten next.
    slots.getLast().persist(OFFSET, newest.length);
    serial = serialOf(newest);
    Checkpoint found =
        Checkpoint.decode(new Decoder(newest, HEADER_BYTES, newest.length - HEADER_BYTES));
    serving = found.serving();
    return found;
  }

  void write(Checkpoint checkpoint) {
    Encoder out = new Encoder(Medium.PAGE_BYTES).putInt(0).putInt(0).putLong(++serial);
    checkpoint.encode(out);
    byte[] bytes = out.finish();
    Bytes.putInt(bytes, LENGTH_OFFSET, bytes.length);
    Bytes.putInt(bytes, 0, checksum(bytes));
    for (Medium slot : slots) {
      if (OFFSET + bytes.length > slot.size()) {
        slot.grow(2L * (OFFSET + bytes.length) & -Medium.PAGE_BYTES);
      }
      slot.store(OFFSET, bytes, 0, bytes.length);
      slot.persist(OFFSET, bytes.length);
    }
    oldestSerial = serial;
    serving = checkpoint.serving();
  }

  /** Throws if a slot has been overwritten with an older checkpoint. Any thread may ask. */
  void readBack() {
    long oldest = oldestSerial;
    for (Medium slot : slots) {
      // Only a intact one counts. A slot that is damaged is mended by the next checkpoint.
      byte[] older = serialOf(headerOf(slot)) < oldest ? load(slot) : null;
      if (older != null && serialOf(older) < oldest) {
        throw FileChangedException.overwritten(slot.name());
      }
    }
  }

  private static byte[] headerOf(Medium slot) {
    byte[] header = new byte[HEADER_BYTES];
    slot.load(OFFSET, header, 0, HEADER_BYTES);
    return header;
  }

  private static byte @Nullable [] load(Medium slot) {
    int length = Bytes.getInt(headerOf(slot), LENGTH_OFFSET);
    if (length < HEADER_BYTES || length > slot.size() - OFFSET) {
      return null;
    }
    byte[] bytes = new byte[length];
    slot.load(OFFSET, bytes, 0, length);
    return Bytes.getInt(bytes, 0) == checksum(bytes) ? bytes : null;
  }

  private static long serialOf(byte[] bytes) {
    return Bytes.getLong(bytes, SERIAL_OFFSET);
  }

  private static int checksum(byte[] bytes) {
    return Bytes.checksum(bytes, LENGTH_OFFSET, bytes.length - LENGTH_OFFSET);
  }
}
