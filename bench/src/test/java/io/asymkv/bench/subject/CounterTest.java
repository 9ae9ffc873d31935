package io.asymkv.bench.subject;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Sample;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CounterTest {
  private static final Duration BRIEF = Duration.ofMillis(20);

  @Test
  void aSumThatDiffersFromTheCallsIsCaught(@TempDir Path pool) throws Exception {
    try (AsymKv store = AsymKv.connect("file:" + pool, 1 << 20)) {
      Contender bursts = store.running(Counter.increments(1).inBurstsOf(50));
      Sample sample = Counter.verified(store, bursts).turn().take(BRIEF);
      assertThat(sample.operations()).isGreaterThanOrEqualTo(50);

      Contender losing = new Contender("Losing", _ -> sample);
      assertThatThrownBy(() -> Counter.verified(store, losing).turn().take(BRIEF))
          .isInstanceOf(WrongResultException.class)
          .hasMessageContaining("added 0");
    }
  }
}
