package io.asymkv.frontend.write;

import io.asymkv.fabric.Request;
import io.asymkv.format.Encoder;
import io.asymkv.format.Limits;
import io.asymkv.format.Reservation;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.op.Hashes;
import io.asymkv.frontend.op.Key;
import io.asymkv.frontend.op.OpCodec;
import io.asymkv.frontend.table.Cell;
import io.asymkv.frontend.table.LargeValues;
import io.asymkv.frontend.table.TableInfo;
import io.asymkv.index.list.PagedList;
import io.asymkv.structure.Index;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The operations of one caller that are to be committed together, and what they will need. */
public final class WriteSet {
  /**
   * The least that an operation declares, so that the limit on reservations bounds overlays too.
   */
  private static final int LEAST_BYTES = 4 << 10;

  /** What a new index may allocate before it has an entry. */
  private static final int EMPTY_INDEX_BYTES = 256 << 10;

  /** An index takes at most this many times its entries' size, in the long run. */
  private static final int STEADY_FACTOR = 4;

  private static final int STEADY_BYTES_PER_ENTRY = 64;

  private final Encoder payload;
  private long[] hashes = new long[2];
  private int hashCount;
  private long lastTable;

  /** Where the last put or delete has its key in the payload. */
  private int keyOffset;

  private int keyBytes;
  private long worstBytes;
  private long steadyBytes;
  private int ops;
  private boolean onlyFrees = true;
  private boolean touchesEverything;

  /** Begins a write set. If the size of its payload is exact, that is never copied. */
  public WriteSet(int expectedBytes) {
    payload = new Encoder(expectedBytes);
  }

  /** Adds a put, or a delete if there is no value. */
  public WriteSet write(Index index, Key key, byte @Nullable [] value, Expiry expiry) {
    OpCodec.write(payload, key, value, expiry);
    addHash(key.hash());
    addTable(key.table());
    keyBytes = key.bytes().length;
    keyOffset = payload.size() - (value == null ? 0 : value.length) - keyBytes;
    if (value == null) {
      declare(index.worstCaseBytes(keyBytes, -1), 0);
    } else {
      declareEntry(keyBytes, value, index.worstCaseBytes(keyBytes, Cell.maxBytes(value.length)));
    }
    return this;
  }

  public WriteSet push(long list, byte[] item) {
    OpCodec.push(payload, list, item);
    addTable(list);
    declareEntry(0, item, PagedList.WORST_CASE_BYTES);
    return this;
  }

  /** Adds a pop. It needs a condition under which the list has an item for it. */
  public WriteSet pop(long list, boolean newest) {
    OpCodec.pop(payload, list, newest);
    addTable(list);
    addHash(Hashes.ofFront(list));
    declare(0, 0);
    return this;
  }

  /** Adds the creation of a table, with id 0 to have its position for one. */
  public WriteSet create(TableInfo table) {
    OpCodec.create(payload, table.id(), table.name(), table.kind());
    addHash(Hashes.ofTable(table.id()));
    declare(EMPTY_INDEX_BYTES, EMPTY_INDEX_BYTES);
    // With an id, it may replace an older table of its name.
    touchesEverything |= table.id() != 0;
    onlyFrees = false;
    return this;
  }

  public WriteSet drop(long table) {
    OpCodec.drop(payload, table);
    declare(0, 0);
    touchesEverything = true;
    return this;
  }

  /** Adds all of another write set. */
  void add(WriteSet other) {
    payload.putRaw(other.payload.array(), 0, other.payload.size());
    other.forEachHash(this::addHash);
    worstBytes += other.worstBytes;
    steadyBytes += other.steadyBytes;
    ops += other.ops;
    onlyFrees &= other.onlyFrees;
    touchesEverything |= other.touchesEverything;
  }

  private void addTable(long table) {
    if (table != lastTable) {
      lastTable = table;
      addHash(Hashes.ofTable(table));
    }
  }

  private void addHash(long hash) {
    if (hashCount == hashes.length) {
      hashes = Arrays.copyOf(hashes, 2 * hashCount);
    }
    hashes[hashCount++] = hash;
  }

  private void declareEntry(int keyBytes, byte[] value, int structureBytes) {
    long large = LargeValues.worstCaseBytes(value.length);
    long entry = (long) keyBytes + Cell.maxBytes(value.length) + STEADY_BYTES_PER_ENTRY;
    declare(large + structureBytes, large + STEADY_FACTOR * entry);
    onlyFrees = false;
  }

  private void declare(long worst, long steady) {
    worstBytes += Math.max(worst, LEAST_BYTES);
    steadyBytes += steady;
    ops++;
  }

  int bytes() {
    return payload.size();
  }

  int ops() {
    return ops;
  }

  boolean touchesEverything() {
    return touchesEverything;
  }

  /** Adds the key that it writes in a table, if any. It says no unless it is one put or delete. */
  boolean addOnlyKey(long table, List<byte[]> keys) {
    if (ops != 1 || keyOffset == 0) {
      return false;
    }
    if (lastTable == table) {
      keys.add(Arrays.copyOfRange(payload.array(), keyOffset, keyOffset + keyBytes));
    }
    return true;
  }

  void forEachHash(LongConsumer action) {
    for (int i = 0; i < hashCount; i++) {
      action.accept(hashes[i]);
    }
  }

  /**
   * Makes the request.
   *
   * @param alone whether there is no other front-end, so that the hashes can be left out
   */
  Request.Append toAppend(
      long sequence,
      Request.Condition condition,
      boolean alone,
      Request.@Nullable TurnWanted ifRefused) {
    boolean tooMany =
        bytes() + 8L * (hashCount + condition.read().length) > Limits.FRAME_BYTES - 1024;
    return new Request.Append(
        sequence,
        Request.Append.FIRST_TRY,
        payload.finish(),
        Reservation.ofBytes(worstBytes, steadyBytes),
        onlyFrees,
        Arrays.copyOf(hashes, alone || touchesEverything || tooMany ? 0 : hashCount),
        condition,
        ifRefused);
  }
}
