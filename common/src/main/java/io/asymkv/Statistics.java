package io.asymkv;

/** Counters of one connection, since it was opened. Each call gives the present figure. */
public interface Statistics {
  /** Round trips that reads waited for. One that several reads share counts for each of them. */
  long readRoundTrips();

  /** Round trips that carried writes. One that several writes share counts once. */
  long writeRoundTrips();

  /** Round trips made to fold writes into the indexes. */
  long foldRoundTrips();

  /** Folds completed. */
  long folds();

  /** Committed writes that this connection has made or read, and has not yet seen folded. */
  long unfoldedWrites();

  /** The bytes in the cache now. */
  long cacheBytes();

  /** Whether this connection is the only writer, so that its cache answers reads alone. */
  boolean isExclusive();
}
