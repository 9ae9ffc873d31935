package io.asymkv.frontend.read;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.asymkv.fabric.Reply;
import io.asymkv.frontend.local.LocalState;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The newest header that a front-end has seen, and what follows from it later. It is thread-safe.
 */
public final class NewestHeader {
  /** A header, and when the request for it was sent. */
  record Received(Reply.Header header, long sentAt) {
    /** The most that the partition's clock can show within this epoch, if it runs a tenth fast. */
    long clockAtMost(long nanos) {
      long elapsed = NANOSECONDS.toMillis(nanos - sentAt);
      return header.now() + elapsed + elapsed / 10 + 2;
    }
  }

  private final AtomicReference<@Nullable Received> newest = new AtomicReference<>();

  /** The newest whose time is the clock's own. A front-end's first header is such a one. */
  private final AtomicReference<@Nullable Received> newestExact = new AtomicReference<>();

  public void add(Fetcher.Fetched fetched) {
    Received seen = new Received(fetched.header(), fetched.sentAt());
    if (!fetched.oneSided()) {
      newestExact.accumulateAndGet(seen, NewestHeader::later);
    }
    newest.accumulateAndGet(seen, NewestHeader::later);
  }

  private static @Nullable Received later(@Nullable Received old, @Nullable Received seen) {
    return old == null || requireNonNull(seen).sentAt() - old.sentAt() >= 0 ? seen : old;
  }

  Received newest() {
    return requireNonNull(newest.get());
  }

  /** Whether a state has all that was committed at some instant after a time. */
  public boolean showsCurrent(LocalState.State state, long afterNanos) {
    Received seen = newest();
    return seen.sentAt() - afterNanos > 0 && state.applied() >= seen.header().committed();
  }

  /** About what the partition's clock shows. */
  public long clockAt(long nanos) {
    Received seen = requireNonNull(newestExact.get());
    return seen.header().now() + NANOSECONDS.toMillis(nanos - seen.sentAt());
  }
}
