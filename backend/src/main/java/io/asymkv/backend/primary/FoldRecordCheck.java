package io.asymkv.backend.primary;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.InvalidRequestException;
import io.asymkv.StoreException;
import io.asymkv.backend.pool.DataState;
import io.asymkv.backend.pool.Pool;
import io.asymkv.format.BlockRef;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.NameTable;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Checks a fold record before it enters the mem log. Every copy will replay it without question, so
 * it may touch only claimed slabs, and refer only to records that every copy still has.
 */
final class FoldRecordCheck implements FoldRecord.Visitor {
  private final BitSet claimed;
  private final BitSet reservedSlabs;
  private final long unfoldedFrom;
  private final long folded;
  private final BitSet newlyClaimed = new BitSet();

  private FoldRecordCheck(BitSet claimed, BitSet reservedSlabs, long unfoldedFrom, long folded) {
    this.claimed = claimed;
    this.reservedSlabs = reservedSlabs;
    this.unfoldedFrom = unfoldedFrom;
    this.folded = folded;
  }

  /** Returns what is wrong with a fold record, or null. */
  static @Nullable String faultOf(FoldRecord fold, Pool pool, BitSet reservedSlabs) {
    DataState dataState = pool.shownState();
    long folded = fold.folded();
    try {
      boolean foldable =
          folded >= dataState.folded() && folded <= pool.commits().opLog().position();
      require(foldable, "folds up to a position that is already folded or not committed", folded);
      boolean fits = fold.liveBytes() >= 0 && fold.liveBytes() <= pool.growth().size();
      require(fits, "reports more allocated bytes than the pool has", fold.liveBytes());
      fold.visit(
          new FoldRecordCheck(
              dataState.slabs(), reservedSlabs, pool.opLogState().unfoldedFrom(), folded));
      return null;
    } catch (StoreException e) {
      return e.getMessage();
    }
  }

  @Override
  public void block(long reference) {
    int slab = BlockRef.slab(reference);
    boolean isClaimed = claimed.get(slab) || newlyClaimed.get(slab);
    require(isClaimed, "touches an address outside the claimed slabs", BlockRef.offset(reference));
  }

  @Override
  public void copy(long address, long opPosition, int length) {
    boolean inFold = opPosition >= unfoldedFrom && opPosition <= folded - length;
    require(inFold, "refers to the op log outside the records that it folds", opPosition);
  }

  @Override
  public void claim(int slab) {
    require(slab > 0 && reservedSlabs.get(slab), "claims a slab that was not granted", slab);
    newlyClaimed.set(slab);
  }

  @Override
  public void release(int slab) {
    boolean releasable = slab > 0 && (claimed.get(slab) || newlyClaimed.get(slab));
    require(releasable, "releases a slab that is not claimed", slab);
  }

  @Override
  public void bind(String name, byte[] value) {
    int bytes = name.getBytes(UTF_8).length + value.length;
    require(bytes <= NameTable.BINDING_BYTES, "binds a name with too many bytes", bytes);
  }

  private static void require(boolean condition, String fault, long culprit) {
    if (!condition) {
      throw new InvalidRequestException("The fold record " + fault + ": " + culprit + ".");
    }
  }
}
