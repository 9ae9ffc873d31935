package io.asymkv.bench.measure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

class DriverTest {
  private static final Duration BRIEF = Duration.ofMillis(20);

  private static void stall(Duration length) {
    long end = System.nanoTime() + length.toNanos();
    while (System.nanoTime() - end < 0) {
      LockSupport.parkNanos(end - System.nanoTime());
    }
  }

  @Test
  void everyOperationIsCountedThoughOnlySomeAreTimed() throws InterruptedException {
    LongAdder calls = new LongAdder();
    CallPattern pattern = CallPattern.of(3).pipelined(5).timingOneIn(8);
    Sample sample = Driver.run(pattern, BRIEF, _ -> calls::increment, () -> {});
    assertThat(sample.operations()).isEqualTo(5 * calls.sum());
    assertThat(sample.latencies().getTotalCount()).isEqualTo(calls.sum() / 8);
  }

  @Test
  void aStallShowsInEveryCallThatItHeldUp() throws InterruptedException {
    AtomicBoolean first = new AtomicBoolean(true);
    Runnable call = () -> stall(first.getAndSet(false) ? Duration.ofMillis(150) : Duration.ZERO);
    Sample sample =
        Driver.run(CallPattern.of(1).arrivingAt(1000), Duration.ofMillis(100), _ -> call, () -> {});
    assertThat(sample.operations()).isEqualTo(100);
    assertThat(sample.latencies().getMinValue()).isGreaterThan(Duration.ofMillis(50).toNanos());
  }

  @Test
  void finishingCountsIntoTheTime() throws InterruptedException {
    Duration backlog = Duration.ofMillis(100);
    Sample sample = Driver.run(CallPattern.of(1), BRIEF, _ -> () -> {}, () -> stall(backlog));
    assertThat(sample.nanos()).isGreaterThanOrEqualTo(BRIEF.plus(backlog).toNanos());
  }

  @Test
  void aFailedCallEndsTheRun() {
    RuntimeException failure = new IllegalArgumentException();
    Runnable failing =
        () -> {
          throw failure;
        };
    assertThatThrownBy(
            () ->
                Driver.run(
                    CallPattern.of(2),
                    Duration.ofDays(1),
                    i -> i == 0 ? failing : () -> {},
                    () -> {}))
        .isSameAs(failure);
  }

  @Test
  void clientsInOneProcessCountItsTimeOnce() {
    Sample run = new Sample(1, 1, Driver.histogram());
    Sample first = run.with(ProcessorTime.ofClient(1, 30));
    Sample all = first.alongside(first).alongside(run.with(ProcessorTime.ofClient(2, 5)));
    assertThat(all.followedBy(first).processorTime().clientNanos())
        .isEqualTo(Map.of(1L, 60L, 2L, 5L));
  }

  @Test
  void aSpreadIsTheMedianAndHalfTheRange() {
    assertThat(MedianAndRange.of(DoubleStream.of(12, 8, 10)).relative()).isEqualTo(0.2);
    assertThat(MedianAndRange.of(DoubleStream.of(9, 1, 2, 4)))
        .isEqualTo(new MedianAndRange(3, 1, 9));
  }
}
