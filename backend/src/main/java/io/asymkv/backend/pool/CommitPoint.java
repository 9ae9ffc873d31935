package io.asymkv.backend.pool;

/** The end of the committed op log, and the time of the last record before it. */
public record CommitPoint(long position, long stamp) {}
