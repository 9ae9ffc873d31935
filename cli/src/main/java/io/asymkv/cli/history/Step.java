package io.asymkv.cli.history;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A call as the register sees it: which values let it happen, and what it leaves behind.
 *
 * @param needed the value that the condition compares with
 * @param written the value after a step that writes, unless it is an {@link Condition#ANY_NUMBER}
 */
record Step(
    Condition condition,
    @Nullable String needed,
    boolean writes,
    @Nullable String written,
    long delta) {
  enum Condition {
    NONE,
    EQUAL,
    DIFFERENT,
    /** An increment that has returned: its sum tells the number before. */
    NUMBER,
    /** An increment with an unknown outcome. */
    ANY_NUMBER
  }

  static Step of(Operation call) {
    return switch (call.action()) {
      case Action.Get get -> new Step(Condition.EQUAL, get.value(), false, null, 0);
      case Action.Put put -> new Step(Condition.NONE, null, true, put.value(), 0);
      case Action.CompareAndSet swap when swap.swapped() || !call.isKnown() ->
          new Step(Condition.EQUAL, swap.expected(), true, swap.value(), 0);
      case Action.CompareAndSet swap ->
          new Step(Condition.DIFFERENT, swap.expected(), false, null, 0);
      case Action.Increment(long delta, long sum) when call.isKnown() ->
          new Step(Condition.NUMBER, Long.toString(sum - delta), true, Long.toString(sum), delta);
      case Action.Increment add -> new Step(Condition.ANY_NUMBER, null, true, null, add.delta());
    };
  }

  boolean isBlind() {
    return condition == Condition.NONE;
  }

  boolean isIncrement() {
    return condition == Condition.NUMBER || condition == Condition.ANY_NUMBER;
  }

  boolean allows(@Nullable String value) {
    return switch (condition) {
      case NONE -> true;
      case EQUAL -> Objects.equals(value, needed);
      case DIFFERENT -> !Objects.equals(value, needed);
      case NUMBER -> Objects.equals(needed, String.valueOf(number(value)));
      case ANY_NUMBER -> number(value) != null;
    };
  }

  /** The value after this step, which must write and allow the value before. */
  @Nullable String apply(@Nullable String value) {
    return condition == Condition.ANY_NUMBER
        ? Long.toString(Objects.requireNonNull(number(value)) + delta)
        : written;
  }

  /** The value as an increment reads it, or null if it is no number. */
  static @Nullable Long number(@Nullable String value) {
    try {
      return value == null ? 0 : Long.parseLong(value);
    } catch (NumberFormatException e) {
      return null;
    }
  }
}
