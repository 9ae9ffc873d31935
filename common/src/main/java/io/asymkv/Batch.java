package io.asymkv;

import static java.util.Objects.requireNonNull;

import io.asymkv.format.Limits;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes to one or more tables, which {@link Store#write} applies in order and all at once. */
public final class Batch {
  /**
   * One write of a batch. Its arrays are the batch's own, and must not be changed.
   *
   * @param value null for a delete
   * @param timeToLive null if the value does not expire
   */
  public record Write(
      Table table, byte[] key, byte @Nullable [] value, @Nullable Duration timeToLive) {}

  private final List<Write> writes = new ArrayList<>();
  private long bytes;

  /** Creates an empty batch, for one thread at a time. */
  public Batch() {}

  /** Adds a put. */
  public Batch put(Table table, byte[] key, byte[] value) {
    return add(table, key, requireNonNull(value, "value"), null);
  }

  /** Adds a put whose value expires this long after the commit. */
  public Batch put(Table table, byte[] key, byte[] value, Duration timeToLive) {
    return add(table, key, requireNonNull(value, "value"), requireNonNull(timeToLive));
  }

  /** Adds a delete. */
  public Batch delete(Table table, byte[] key) {
    return add(table, key, null, null);
  }

  /** The writes so far. */
  public List<Write> writes() {
    return Collections.unmodifiableList(writes);
  }

  /** What counts against the limit of 32 MiB: keys, values and 32 bytes for each write. */
  public long bytes() {
    return bytes;
  }

  private Batch add(
      Table table, byte[] key, byte @Nullable [] value, @Nullable Duration timeToLive) {
    long total = bytes + Limits.checkWrite(key, value);
    Limits.check("batch", total, Limits.BATCH_BYTES);
    writes.add(new Write(table, key.clone(), value == null ? null : value.clone(), timeToLive));
    bytes = total;
    return this;
  }
}
