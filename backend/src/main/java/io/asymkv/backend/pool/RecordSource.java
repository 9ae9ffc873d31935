package io.asymkv.backend.pool;

import io.asymkv.format.LogRecord;
import org.jspecify.annotations.Nullable;

/** Where a pool gets a log record whose own copy is damaged. */
public interface RecordSource {
  /** For a pool that has no other copies. */
  RecordSource NONE = (log, position, epoch) -> null;

  /** Returns another copy's record of that position and epoch, or null. It may block briefly. */
  @Nullable LogRecord fetch(LogKind log, long position, int epoch);
}
