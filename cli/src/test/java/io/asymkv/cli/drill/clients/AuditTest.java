package io.asymkv.cli.drill.clients;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.history.Action;
import io.asymkv.cli.history.Action.Get;
import io.asymkv.cli.history.Action.Increment;
import io.asymkv.cli.history.Action.Put;
import io.asymkv.cli.history.Operation;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The audit counts each kind of planted harm, and nothing else. */
class AuditTest {
  private final List<Operation> history = new ArrayList<>();

  @Test
  void aSoundHistoryIsClean() {
    answered("receipt/1", new Put("a"), new Get("a"));
    answered("counter/c", new Increment(1, 1), new Increment(1, 2), new Get("2"));
    answered("register/0", new Action.CompareAndSet("x", "y", false), new Get(null));
    assertThat(counts()).isEqualTo(new CallCounts(4, 3, 0, 0, 0, 0));
  }

  @Test
  void aReceiptThatIsMissingOrChangedIsLost() {
    answered("receipt/1", new Put("a"), new Get(null));
    answered("receipt/2", new Put("b"), new Get("c"));
    assertThat(counts()).isEqualTo(new CallCounts(2, 2, 0, 2, 0, 2));
  }

  @Test
  void aLossAndADuplicateDoNotCancelOut() {
    answered("counter/c", new Increment(1, 1), new Increment(1, 1), new Increment(1, 3));
    answered("counter/c", new Get("3"));
    assertThat(counts()).isEqualTo(new CallCounts(1, 3, 0, 1, 1, 1));
  }

  @Test
  void anUnansweredWriteMayApplyOnceOrNotAtAll() {
    for (int applied = 0; applied <= 2; applied++) {
      history.clear();
      answered("counter/c", new Increment(1, 1));
      history.add(Operation.unknown("c", "counter/c", new Increment(1, 0), 2));
      history.add(Operation.unknown("c", "receipt/1", new Put("a"), 2));
      answered("counter/c", new Get(Integer.toString(1 + applied)));
      answered("receipt/1", new Get(null));
      int twice = applied / 2;
      assertThat(counts()).isEqualTo(new CallCounts(2, 1, 2, 0, twice, twice));
    }
  }

  @Test
  void aStaleReadFailsAlthoughNothingIsLost() {
    answered("register/0", new Put("a"), new Put("b"), new Get("a"), new Get("b"));
    assertThat(counts()).isEqualTo(new CallCounts(2, 2, 0, 0, 0, 1));
    assertThat(counts().isClean()).isFalse();
  }

  private void answered(String key, Action... actions) {
    for (Action action : actions) {
      history.add(new Operation("c", key, action, 2L * history.size(), 2L * history.size() + 1));
    }
  }

  private CallCounts counts() {
    return Audit.of(history).counts();
  }
}
