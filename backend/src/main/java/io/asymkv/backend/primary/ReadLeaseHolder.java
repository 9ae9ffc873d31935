package io.asymkv.backend.primary;

import io.asymkv.fabric.Reply.Notice;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One read lease, and the notices of the uncommitted records that it covers. The primary guards it.
 */
final class ReadLeaseHolder {
  private record Open(long position, Notice notice) {}

  final Session session;

  /** Whether it hangs on the session's lease, and is told of a notice by being taken back. */
  final boolean exclusive;

  /** Sorted, or null for a lease on everything. */
  private final long @Nullable [] subjects;

  private final Deque<Open> open = new ArrayDeque<>();

  /** When it ends, unless it is exclusive. */
  long until;

  /** Each record that it covers ends by here, or has an open notice. */
  private long from;

  /** The notices that end by these positions have been sent, and have been confirmed. */
  private long told;

  private long confirmed;

  /** Whether a durable record waits for its confirmation, and since when. */
  private boolean delaying;

  private long delayingSince;

  ReadLeaseHolder(Session session, boolean exclusive, long @Nullable [] subjects, long from) {
    this.session = session;
    this.exclusive = exclusive;
    this.subjects = subjects;
    this.from = from;
  }

  long from() {
    return from;
  }

  boolean hasSubjects(long @Nullable [] sorted) {
    return Arrays.equals(subjects, sorted);
  }

  /** Whether a record that writes those hashes needs a notice. */
  boolean covers(long[] written) {
    if (subjects == null || written.length == 0) {
      return true;
    }
    for (long hash : written) {
      if (Arrays.binarySearch(subjects, hash) >= 0) {
        return true;
      }
    }
    return false;
  }

  void add(long position, Notice notice) {
    open.add(new Open(position, notice));
  }

  boolean hasUntold() {
    return !open.isEmpty() && open.getLast().notice().end() > told;
  }

  /** Returns the open notices, for a grant. */
  List<Notice> tell() {
    List<Notice> notices = new ArrayList<>(open.size());
    for (Open each : open) {
      notices.add(each.notice());
      told = each.notice().end();
    }
    return notices;
  }

  /** Takes the last grant as confirmed, and returns for how long commits have waited for that. */
  long confirm(long now) {
    confirmed = told;
    return endDelay(now);
  }

  long endDelay(long now) {
    long nanos = delaying ? now - delayingSince : 0;
    delaying = false;
    return nanos;
  }

  void closeCommitted(long committed) {
    while (!open.isEmpty() && open.getFirst().notice().end() <= committed) {
      from = open.removeFirst().notice().end();
    }
  }

  /** Returns how far it lets the op log be committed, and notes when that begins to matter. */
  long held(long durable, long now) {
    for (Open each : open) {
      if (each.notice().end() > confirmed) {
        // Its confirmation is not read during a flush, so that time is not its fault.
        if (!delaying && each.position() < durable) {
          delaying = true;
          delayingSince = now;
        }
        return each.position();
      }
    }
    return Long.MAX_VALUE;
  }
}
