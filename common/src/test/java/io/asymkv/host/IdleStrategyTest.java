package io.asymkv.host;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class IdleStrategyTest {
  private final IdleStrategy idle =
      new IdleStrategy(MICROSECONDS.toNanos(500), MICROSECONDS.toNanos(100));
  private long now = System.nanoTime();

  /** Works and then waits, and says whether the thread would poll until that wait's end. */
  private boolean pollsThrough(long workMicros, long waitMicros) {
    now += MICROSECONDS.toNanos(workMicros);
    idle.beginWait(now);
    now += MICROSECONDS.toNanos(waitMicros);
    idle.endWait(now);
    return idle.pollsAt(now);
  }

  @Test
  void onlyAThreadThatGoesFromOneShortWaitToTheNextPolls() {
    assertThat(pollsThrough(0, 200)).as("the first call").isFalse();
    assertThat(pollsThrough(10, 200)).as("straight after it").isTrue();
    assertThat(pollsThrough(300, 200)).as("after work of its own").isFalse();
    assertThat(pollsThrough(10, 200)).isTrue();
    assertThat(pollsThrough(10, 2000)).as("to the end of a long wait").isFalse();
    assertThat(pollsThrough(10, 200)).as("after a long wait").isFalse();
    assertThat(pollsThrough(10, 200)).isTrue();
  }

  @Test
  void virtualThreadsShareOneStrategyThatNeverPolls() throws Exception {
    try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
      IdleStrategy first = threads.submit(IdleStrategy::forReply).get();
      first.endWait();
      assertThat(threads.submit(IdleStrategy::forReply).get()).isSameAs(first);
      assertThat(first.pollAgain()).isFalse();
    }
  }

  /** Has a yield take so long, and returns the milliseconds until the next may be made. */
  private int backoffAfterYieldOf(long micros) {
    idle.noteYield(now, now + MICROSECONDS.toNanos(micros));
    now += MICROSECONDS.toNanos(micros);
    int millis = 0;
    for (; idle.backsOffAt(now); millis++) {
      now += MILLISECONDS.toNanos(1);
    }
    return millis;
  }

  @Test
  void backoffsGrowWhileAnotherThreadKeepsTheProcessorAndStartOverOnceItIsGone() {
    assertThat(backoffAfterYieldOf(20)).isZero();
    assertThat(Stream.generate(() -> backoffAfterYieldOf(3000)).limit(6))
        .containsExactly(2, 8, 32, 128, 250, 250);
    now += MILLISECONDS.toNanos(50);
    assertThat(backoffAfterYieldOf(3000)).isEqualTo(2);
  }
}
