package io.asymkv.frontend.read;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.engine.MetricsListener;
import io.asymkv.fabric.Request;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.PartitionEndpoint;
import io.asymkv.frontend.local.LocalState;
import org.jspecify.annotations.Nullable;

/**
 * Runs reads until their results are current. It is thread-safe.
 *
 * <p>A read first runs against the local state as it is. If a read lease covers it, and no notice
 * does, that is the answer. Otherwise the read's own fetch, or else one round trip more, shows
 * whether the local state was current, and the read runs again if it was not: this time from blocks
 * that it already has.
 */
record ReadRunner(
    PartitionEndpoint endpoint,
    ReadLease readLease,
    LocalState local,
    NewestHeader newestHeader,
    Fetcher fetcher,
    SideRequests sideRequests,
    long timeoutNanos) {
  private static final int LOSSES_BEFORE_HOLD = 3;
  private static final long FIRST_HOLD_NANOS = MILLISECONDS.toNanos(50);

  interface Body<T extends @Nullable Object> {
    T run(ReadCall call, LocalState.State state);
  }

  ReadCall newCall() {
    return new ReadCall(local, fetcher, newestHeader, endpoint.host(), timeoutNanos);
  }

  <T extends @Nullable Object> T run(ReadScope scope, long stalenessNanos, Body<T> body) {
    MetricsListener metrics = endpoint.metrics();
    long beganAt = metrics == null ? 0 : endpoint.host().nanoTime();
    ReadCall call = newCall();
    if (stalenessNanos == Reader.CURRENT_IF_LOCAL) {
      call.forbidWaiting();
    }
    try {
      return allowStaleness(call, stalenessNanos)
          ? runUntilCurrent(call, body)
          : runLinearizably(call, scope, body);
    } catch (WouldWaitException e) {
      // Its caller will read again, which counts.
      metrics = null;
      throw e;
    } finally {
      if (metrics != null) {
        metrics.read(call.hasAsked(), beganAt);
      }
    }
  }

  /** Lets a read do with the newest header, and says whether that is recent enough for it. */
  private boolean allowStaleness(ReadCall call, long stalenessNanos) {
    NewestHeader.Received seen = newestHeader.newest();
    if (stalenessNanos == Reader.ANY_AGE) {
      call.assumeCurrentFrom(local.ownEnd(), seen);
    } else if (stalenessNanos > Reader.CURRENT
        && endpoint.host().nanoTime() - seen.sentAt() < stalenessNanos) {
      call.assumeCurrentFrom(Math.max(seen.header().committed(), local.ownEnd()), seen);
    } else {
      return false;
    }
    return true;
  }

  private <T extends @Nullable Object> T runLinearizably(
      ReadCall call, ReadScope scope, Body<T> body) {
    HeldReadLease held = readLease.current();
    NewestHeader.Received seen = newestHeader.newest();
    if (held != null
        && held.covers(scope.table())
        && local.knowsOwnWrites()
        && seen.header().epoch() == held.epoch()) {
      call.assumeCurrentFrom(Math.max(held.required(scope), local.ownEnd()), seen);
    } else {
      held = null;
    }
    T result = runUntilCurrent(call, body);
    if (held != null) {
      long now = endpoint.host().nanoTime();
      if (!held.holdsAt(now)) {
        call.assumeNothing();
        result = runUntilCurrent(call, body);
      } else if (held.showsWriterAt(now) && call.mayWait()) {
        // Local reads never sleep, and would keep the thread that confirms notices from a
        // processor.
        endpoint.host().shareProcessor(now);
      }
    }
    if (!call.hasFetchedBlocks()) {
      readLease.noteCachedRead(scope.table(), held);
    }
    return result;
  }

  private <T extends @Nullable Object> T runUntilCurrent(ReadCall call, Body<T> body) {
    int losses = 0;
    try {
      while (true) {
        LocalState.State state = local.state();
        boolean current = call.isCurrent(state);
        call.begin(state);
        try {
          T result = body.run(call, state);
          if (current) {
            return result;
          }
          call.catchUp();
          if (local.state().applied() == state.applied()) {
            return result;
          }
          continue;
        } catch (StaleViewException e) {
          Deadline deadline = call.deadline();
          local.awaitPendingChange();
          if (++losses >= LOSSES_BEFORE_HOLD) {
            sideRequests.run(
                new Request.HoldFolds(FIRST_HOLD_NANOS << Math.min(8, losses - LOSSES_BEFORE_HOLD)),
                deadline);
          }
        } catch (ReadCall.ExpiryUndecided near) {
          if (call.knowsTheTime()) {
            sideRequests.run(new Request.Stamp(near.deadline), call.deadline());
            call.refreshTime();
          }
        }
        call.catchUp();
        if (call.deadline().hasPassed()) {
          throw Deadline.giveUp("folds kept changing what the read needed");
        }
      }
    } finally {
      if (losses >= LOSSES_BEFORE_HOLD) {
        sideRequests.tryOnce(new Request.HoldFolds(0));
      }
    }
  }
}
