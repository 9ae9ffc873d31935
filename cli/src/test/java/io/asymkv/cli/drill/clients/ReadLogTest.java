package io.asymkv.cli.drill.clients;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.history.Action;
import io.asymkv.cli.history.Operation;
import org.junit.jupiter.api.Test;

class ReadLogTest {
  private final ReadLog log = new ReadLog(7);

  @Test
  void keepsTheFirstAndTheLastReadOfEachRunInAKey() {
    for (long time = 0; time < 1000; time += 2) {
      read("a", time == 500 ? "old" : "new", time);
      read("b", "same", time + 1);
    }
    assertThat(log.kept())
        .extracting(Operation::start)
        .containsExactlyInAnyOrder(0L, 498L, 500L, 502L, 998L, 1L, 999L);
    assertThat(log.isFull()).isTrue();
  }

  private void read(String key, String value, long time) {
    log.add(new Operation("reader", key, new Action.Get(value), time, time));
  }
}
