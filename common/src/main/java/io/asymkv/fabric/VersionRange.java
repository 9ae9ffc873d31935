package io.asymkv.fabric;

/**
 * Some versions of one structure: those at the replayed positions from one to another, both
 * included.
 *
 * @param subject which structure. The back-end does not interpret it.
 */
public record VersionRange(long subject, long from, long to) {
  public boolean overlaps(VersionRange other) {
    return subject == other.subject && Math.max(from, other.from) <= Math.min(to, other.to);
  }
}
