package io.asymkv.backend.pool;

import io.asymkv.DamageException;
import io.asymkv.IncompatibleException;
import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.Medium;
import io.asymkv.format.Bytes;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.format.Release;
import java.util.function.BiConsumer;

/**
 * The first page of each of a pool's media. It is written when the pool is made.
 *
 * <pre>
 * 0 magic "AsymKVpl"   8 level   12 role   16 pool id   24 size when made   32 CRC32C
 * 36 from level 2 on, the release that raised it
 * </pre>
 *
 * These keep their places at every level. The pool's level is that of its data area, and the other
 * media stay at 1. The checksum is taken as if the level were 1, so that raising it changes one
 * aligned word, which a power cut cannot tear.
 */
final class Label {

  static final int OP_LOG = 1;
  static final int MEM_LOG = 2;
  static final int DATA = 3;
  static final int CHECKPOINT = 4;

  private static final long MAGIC = 0x6c70564b6d797341L;
  private static final int LEVEL_OFFSET = Long.BYTES;
  private static final int CHECKED_BYTES = 32;
  private static final int RELEASE_OFFSET = CHECKED_BYTES + Integer.BYTES;
  private static final int LABEL_BYTES = RELEASE_OFFSET + 64;

  private Label() {}

  /** Gives an empty medium its size and its label. */
  static void write(Medium medium, int role, long poolId, long size) {
    medium.grow(size);
    Encoder out = new Encoder(CHECKED_BYTES + Integer.BYTES);
    out.putLong(MAGIC).putInt(Release.FIRST.level()).putInt(role).putLong(poolId).putLong(size);
    out.putInt(Bytes.checksum(out.array(), 0, CHECKED_BYTES));
    store(medium, 0, out);
  }

  /** Durably raises the level of a data area, after which older releases refuse the pool. */
  static void raise(Medium data, int level) {
    if (level > level(data)) {
      store(data, RELEASE_OFFSET, new Encoder(LABEL_BYTES).putText(Release.CURRENT.version()));
      store(data, LEVEL_OFFSET, new Encoder(Integer.BYTES).putInt(level));
    }
  }

  static int level(Medium data) {
    byte[] word = new byte[Integer.BYTES];
    data.load(LEVEL_OFFSET, word, 0, word.length);
    return Bytes.getInt(word, 0);
  }

  private static void store(Medium medium, int offset, Encoder bytes) {
    medium.store(offset, bytes.array(), 0, bytes.size());
    medium.persist(offset, bytes.size());
  }

  /** Refuses a medium that is not what it should be, and returns the id of its pool. */
  static long verify(Medium medium, int role) {
    byte[] bytes = new byte[LABEL_BYTES];
    if (medium.size() >= Medium.PAGE_BYTES) {
      medium.load(0, bytes, 0, bytes.length);
    }
    Decoder in = new Decoder(bytes);
    if (in.getLong() != MAGIC) {
      throw new IncompatibleException(medium.name() + " is not part of an AsymKV pool.");
    }
    int level = in.getInt();
    if (level > Release.CURRENT.level()) {
      throw Release.tooNew(
          medium.name(), level, new Decoder(bytes, RELEASE_OFFSET, LABEL_BYTES - RELEASE_OFFSET));
    }
    Bytes.putInt(bytes, LEVEL_OFFSET, Math.min(level, Release.FIRST.level()));
    int foundRole = in.getInt();
    long poolId = in.getLong();
    long size = in.getLong();
    if (in.getInt() != Bytes.checksum(bytes, 0, CHECKED_BYTES) || foundRole != role) {
      throw new DamageException("The label at byte 0 of " + medium.name() + " is damaged.");
    }
    boolean grows = role == DATA || role == CHECKPOINT;
    if (grows ? medium.size() < size : medium.size() != size) {
      throw new DamageException(
          "%s has %d bytes, but was made with %d.".formatted(medium.name(), medium.size(), size));
    }
    return poolId;
  }

  /** Verifies the labels of all media, and returns the id of their pool. */
  static long verifyAll(Media media) {
    long id = verify(media.data(), DATA);
    BiConsumer<Medium, Integer> check =
        (medium, role) -> {
          if (verify(medium, role) != id) {
            throw new IncompatibleException(medium.name() + " belongs to another pool.");
          }
        };
    check.accept(media.opLog(), OP_LOG);
    check.accept(media.memLog(), MEM_LOG);
    media.checkpoints().forEach(slot -> check.accept(slot, CHECKPOINT));
    return id;
  }
}
