package io.asymkv;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Committed changes to a table, in order for each partition. The watch pulls them from the log at
 * its own pace, so it never holds up a writer. One thread reads it, and any may close it.
 */
public interface Watch extends AutoCloseable {
  /**
   * Returns the next change, or null if none comes in time.
   *
   * @throws PositionLostException if the log has moved past the next change
   * @throws NoSuchTableException once all changes before the table's drop have been returned
   */
  @Nullable Change poll(Duration timeout);

  /** Where a new watch would go on with the first change that this one has not returned. */
  String position();

  @Override
  void close();
}
