package io.asymkv.frontend.write;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.OutcomeUnknownException;
import io.asymkv.StoreClosedException;
import io.asymkv.UnavailableException;
import io.asymkv.fabric.Request.Condition;
import io.asymkv.frontend.cache.BlockCache;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.op.Hashes;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import org.junit.jupiter.api.Test;

/** Interleavings of the write queue's callers, played step by step on one thread. */
class WriteQueueTest {
  private static final long LIST = 7;

  private final WriteQueue queue =
      new WriteQueue(Host.SYSTEM, new LocalState(new BlockCache(0, 0), _ -> {}));

  private static Deadline in(long minutes) {
    return Deadline.after(Host.SYSTEM, MINUTES.toNanos(minutes));
  }

  private PendingWrite add(int bytes, Deadline deadline) {
    WriteSet draft = new WriteSet(bytes).push(LIST, new byte[bytes]);
    PendingWrite pending = new PendingWrite(draft, 0, Condition.NONE, deadline, null);
    queue.add(pending, () -> "");
    return pending;
  }

  private WriteGroup take() {
    return queue.take(1 << 20, "");
  }

  @Test
  void aWriteThatIsWithdrawnJustBeforeTheLinkIsFreedHoldsNoReadUp() {
    add(1, in(5));
    WriteGroup first = take();
    PendingWrite second = add(1, in(5));
    queue.finish(first, _ -> false, null);
    queue.withdraw(second, "");
    assertThat(queue.releaseIfIdle()).isTrue();
    assertThat(queue.ticketFor(Hashes.ofTable(LIST))).isZero();
  }

  @Test
  void aLargeWriteGetsInBehindSmallOnesAndThenFillsTheQueue() {
    add(1, in(5));
    add(16 << 20, in(0));
    assertThatThrownBy(() -> add(1, in(0))).isInstanceOf(UnavailableException.class);
  }

  @Test
  void aCloseEndsTheGroupThatHasJustBeenTaken() {
    PendingWrite write = add(1, in(5));
    take();
    queue.close(new StoreClosedException("The store is closed."));
    assertThat(write.failure).isInstanceOf(OutcomeUnknownException.class);
  }

  @Test
  void aTurnThatHasRunOutLetsTheSenderSleep() {
    queue.add(new PendingWrite(null, 1, Condition.NONE, in(5), null), () -> "");
    queue.finishWithTurn(take(), null);
    Signal.sleep(Host.SYSTEM, 2);
    assertThat(queue.hasTurn()).isTrue();
    assertThat(queue.turnRemainingNanos()).isEqualTo(Signal.FOREVER);
  }
}
