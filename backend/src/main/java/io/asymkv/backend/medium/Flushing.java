package io.asymkv.backend.medium;

import io.asymkv.linux.Linux;

/** What it takes on an operating system to get a write past the drive's own cache. */
enum Flushing {
  /** A write with {@code O_DSYNC} does, and so does {@code msync}. Linux promises that. */
  SYNCHRONOUS_WRITES,

  /** Only a channel's {@code force} does. On macOS the JDK makes that an {@code F_FULLFSYNC}. */
  FORCE;

  static final Flushing SYSTEM = Linux.isThisSystem() ? SYNCHRONOUS_WRITES : FORCE;
}
