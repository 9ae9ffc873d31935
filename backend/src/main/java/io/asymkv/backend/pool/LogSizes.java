package io.asymkv.backend.pool;

/** The sizes that a pool's logs are given when it is made. Only tests choose others. */
public record LogSizes(long opLogBytes, long memLogBytes) {
  /** The op log holds the largest batch with room to spare. */
  public static final LogSizes STANDARD = new LogSizes(64L << 20, 128L << 20);
}
