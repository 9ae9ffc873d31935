package io.asymkv.fuzz;

import static io.asymkv.backend.medium.Medium.PAGE_BYTES;
import static io.asymkv.format.LogRecord.HEADER_BYTES;
import static io.asymkv.fuzz.Fuzz.require;

import io.asymkv.StoreException;
import io.asymkv.backend.log.Log;
import io.asymkv.backend.log.LogMarks;
import io.asymkv.backend.log.LogRecovery;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Bytes;
import io.asymkv.format.Encoder;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Reservation;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.op.Key;
import io.asymkv.frontend.op.Op;
import io.asymkv.frontend.op.OpCodec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Recovers a log that holds anything, and decodes its records. Each step either refuses with one of
 * the store's errors, or gives something that is safe to use.
 *
 * <p>The input lies in a small ring, from shortly before it wraps. Records get the right checksum,
 * unless the input's own is odd.
 */
public final class LogTarget {
  private static final int RING_BYTES = 2 * PAGE_BYTES;
  private static final long START = 3L * RING_BYTES - 200;

  private LogTarget() {}

  public static void fuzzerTestOneInput(byte[] input) {
    List<LogRecord> records = new ArrayList<>();
    Log log;
    try {
      log =
          new LogRecovery(ringOf(input), position -> position < START + 400 ? 1 : 2, _ -> null)
              .recover(new LogMarks(START, START, START), false, records::add);
    } catch (StoreException refused) {
      return;
    }
    long end = START;
    for (LogRecord record : records) {
      require(record.position() == end, "records follow each other");
      end = record.end();
      LogRecord again = log.read(record.position(), end, 0).getFirst();
      require(Arrays.equals(again.payload(), record.payload()), "a record reads back");
      require(log.startOfRecordAt(end - 1) <= record.position(), "a record is found from within");
      try {
        decode(record);
      } catch (StoreException refused) {
        // Any other exception is a finding.
      }
    }
    require(log.tail() == end, "the log ends with its last record");
    require(log.committed() <= end, "no more is committed than there is");
  }

  private static HeapMedium ringOf(byte[] input) {
    byte[] bytes = Arrays.copyOf(input, RING_BYTES);
    for (int at = 0; at + HEADER_BYTES <= input.length && at + HEADER_BYTES <= RING_BYTES; ) {
      int payload = LogRecord.payloadBytes(bytes, at, START + at);
      boolean fits = payload >= 0 && payload <= RING_BYTES - HEADER_BYTES - at;
      if (fits && bytes[at] % 2 == 0) {
        Bytes.putInt(bytes, at, Bytes.checksum(bytes, at + 4, HEADER_BYTES + payload - 4));
      }
      at += fits ? LogRecord.footprint(payload) : LogRecord.ALIGNMENT;
    }
    HeapMedium medium = new HeapMedium();
    medium.grow(PAGE_BYTES + RING_BYTES);
    int offset = (int) (START % RING_BYTES);
    medium.store(PAGE_BYTES + offset, bytes, 0, RING_BYTES - offset);
    medium.store(PAGE_BYTES, bytes, RING_BYTES - offset, offset);
    return medium;
  }

  private static void decode(LogRecord record) {
    if (record.type() == LogRecord.Type.WRITES) {
      for (Op op : OpCodec.decode(record.position(), record.time(), record.payload())) {
        require(op.position() < record.end(), "an operation lies in its record");
        if (op instanceof Op.Write write && !write.isDelete()) {
          require(
              write.valueOffset() + write.valueLength() <= record.payload().length,
              "a value lies in its payload");
        }
      }
    } else if (record.type() == LogRecord.Type.FOLD) {
      new FoldRecord(record.payload()).visit(new Bounds());
    }
  }

  /** Holds a transaction to its promise that every store stays in its block. */
  private static final class Bounds implements FoldRecord.Visitor {
    private long from;
    private long to;

    @Override
    public void block(long reference) {
      from = BlockRef.offset(reference);
      to = from + BlockRef.capacity(reference);
      require(from >= BlockRef.SLAB_BYTES, "no block lies in the back-end's own slab");
    }

    @Override
    public void store(long address, byte[] source, int sourceOffset, int length) {
      require(sourceOffset + length <= source.length, "a store's bytes are there");
      copy(address, 0, length);
    }

    @Override
    public void copy(long address, long opPosition, int length) {
      require(length >= 0 && address >= from && address + length <= to, "it stays in its block");
    }
  }

  /** A log with every kind of operation and entry. */
  static List<byte[]> seeds() {
    Encoder ops = new Encoder(64);
    Key key = new Key(1, new byte[] {'k'});
    OpCodec.create(ops, 0, "t", "btree");
    OpCodec.write(ops, key, new byte[3], Expiry.NONE);
    OpCodec.write(ops, key, new byte[3], new Expiry(5, true));
    OpCodec.write(ops, key, new byte[3], new Expiry(5, false));
    OpCodec.write(ops, key, null, Expiry.NONE);
    OpCodec.drop(ops, 1);
    FoldRecord.Writer fold = new FoldRecord.Writer();
    fold.claim(1);
    fold.block(BlockRef.of(3, BlockRef.SLAB_BYTES));
    fold.store(8, new byte[16], 8, 8);
    fold.copy(16, 8, START);
    fold.bind("t", new byte[4]);
    fold.release(1);
    Encoder log = new Encoder(512);
    add(log, LogRecord.Type.WRITES, ops.finish());
    add(log, LogRecord.Type.FOLD, fold.finish(START, 64).payload());
    add(log, LogRecord.Type.SEAL, new byte[0]);
    return List.of(log.finish());
  }

  private static void add(Encoder log, LogRecord.Type type, byte[] payload) {
    long at = START + log.size();
    byte[] header = new LogRecord(at, 1, type, at, at, 1, 7, 1, Reservation.NONE, payload).header();
    Bytes.putInt(header, 0, 0);
    int padded = LogRecord.footprint(payload.length) - HEADER_BYTES;
    log.putRaw(header, 0, HEADER_BYTES).putRaw(Arrays.copyOf(payload, padded), 0, padded);
  }
}
