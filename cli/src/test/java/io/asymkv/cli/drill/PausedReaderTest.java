package io.asymkv.cli.drill;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.cli.drill.clients.SlowCalls;
import io.asymkv.cli.history.Action;
import io.asymkv.cli.history.Operation;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The limits on the writers' waits in one pause. */
class PausedReaderTest {
  @Test
  void writersThatWaitTogetherAreDelayedOnce() {
    SlowCalls slow = new SlowCalls(List.of(call(0, 250), call(10, 100), call(40, 105)));
    assertThat(slow.delays()).isOne();
    PausedReader.judge(slow);
  }

  @Test
  void aWaitOverTheLimitFails() {
    assertThatThrownBy(() -> PausedReader.judge(new SlowCalls(List.of(call(0, 251)))))
        .hasMessageContaining("waited 251 ms");
  }

  @Test
  void aSecondDelayFailsThoughOneCallSpansBoth() {
    SlowCalls slow = new SlowCalls(List.of(call(0, 200), call(0, 100), call(101, 200)));
    assertThatThrownBy(() -> PausedReader.judge(slow)).hasMessageContaining("2 times");
  }

  @Test
  void aCallCountsIfAnyOfItIsInThePause() {
    SlowCalls slow =
        new SlowCalls(List.of(call(0, 90), call(50, 150), call(650, 750), call(710, 800)));
    assertThat(slow.during(MILLISECONDS.toNanos(100), MILLISECONDS.toNanos(700)).calls())
        .containsExactly(call(50, 150), call(650, 750));
  }

  private static Operation call(long fromMillis, long toMillis) {
    return new Operation(
        "writer",
        "key",
        new Action.Put("value"),
        MILLISECONDS.toNanos(fromMillis),
        MILLISECONDS.toNanos(toMillis));
  }
}
