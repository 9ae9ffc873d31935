package io.asymkv.backend.pool;

import io.asymkv.format.BlockRef;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.format.NameTable;
import java.util.BitSet;

/**
 * What the data area holds after some fold record, apart from the blocks' bytes. It is immutable.
 *
 * @param replayed the mem-log position at the end of that fold record
 * @param folded every write before this op-log position is in the data area
 * @param liveBytes the size of all allocated blocks, as the front-ends report it
 * @param peakBytes the most that this has ever been
 * @param slabs the claimed ones. It is never changed, only replaced.
 */
public record DataState(
    long replayed,
    long folded,
    long liveBytes,
    long peakBytes,
    BitSet slabs,
    int slabCount,
    NameTable directory) {

  static final DataState EMPTY = new DataState(0, 0, 0, 0, new BitSet(), 0, NameTable.EMPTY);

  /** The bytes that are not free for new slabs. Slab 0 holds the label. */
  public long claimedBytes() {
    return (slabCount + 1L) * BlockRef.SLAB_BYTES;
  }

  void encode(Encoder out) {
    out.putLong(replayed).putLong(folded).putLong(liveBytes).putLong(peakBytes);
    out.putLongs(slabs.toLongArray()).putInt(slabCount);
    directory.encode(out);
  }

  static DataState decode(Decoder in) {
    return new DataState(
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        BitSet.valueOf(in.getLongs()),
        in.getInt(),
        NameTable.decode(in));
  }
}
