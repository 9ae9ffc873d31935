package io.asymkv.backend.log;

import io.asymkv.format.LogRecord;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that code outside a pool may do with one of its logs. Always {@code start <= durable <=
 * tail}. All methods are thread-safe.
 */
public interface LogReader {
  /** The first record that recovery needs. */
  long start();

  long durable();

  long tail();

  /** The most that can lie between the start and the tail. */
  long span();

  /** The position from which on records can be read without the medium. */
  long oldestInMemory();

  /** The largest payload that fits once all earlier records are gone. */
  int maxPayloadBytes();

  boolean hasRoom(LogRecord.Type type, int payloadBytes);

  /**
   * Returns the records from one position up to another: the first in any case, and more while they
   * fit in {@code maxBytes}.
   *
   * @throws PositionLostException if the first has been overwritten
   */
  List<LogRecord> read(long from, long to, long maxBytes);

  /** Returns the record at a position if this copy has it undamaged, without asking any other. */
  @Nullable LogRecord peek(long position);

  /** Returns the start of the record that covers a position before the tail. */
  long startOfRecordAt(long position);
}
