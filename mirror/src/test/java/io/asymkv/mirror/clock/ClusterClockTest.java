package io.asymkv.mirror.clock;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.host.Host;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which clocks count. Times are in days from this node's own, and ZooKeeper's comes first. */
class ClusterClockTest {
  private static final long DAY = DAYS.toMillis(1);
  private static final long OWN = 20_000 * DAY;

  private long nanos;
  private long zooKeeperMillis;
  private final ClusterClock clock =
      new ClusterClock(
          answering(Host.class, Map.of("nanoTime", () -> nanos, "wallMillis", () -> OWN)),
          new ClusterMetadata(
              answering(MetadataStore.class, Map.of("wallMillis", () -> zooKeeperMillis))));

  private static <T> T answering(Class<T> type, Map<String, LongSupplier> answers) {
    InvocationHandler handler = (_, method, _) -> answers.get(method.getName()).getAsLong();
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }

  private void hear(long zooKeeper, long... nodes) throws IOException {
    zooKeeperMillis = OWN + zooKeeper * DAY;
    clock.readZooKeeper();
    for (int i = 0; i < nodes.length; i++) {
      clock.note("n" + i, OWN + nodes[i] * DAY, nanos);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          # ZooKeeper | other nodes | agreed | own offset
          -1          | -1 -1       | -1     | 1
          1           | 1 1         | 1      | -1
          0           | 0 1         | 0      | 0
          # ZooKeeper shares the wrong machine.
          0           | -1 -1       | -1     | 1
          0           | 1 1         | 1      | -1
          # It decides between two nodes, for a partition with no time yet.
          1           | 1           | 1      | -1
          0           | 1           | 0      | 0
          # Of two clocks the earlier counts, and the difference shows.
          1           |             | 0      | -1
          -1          |             | -1     | 1
          """)
  void mostClocksWin(long zooKeeper, String nodes, long agreed, long offset) throws IOException {
    hear(
        zooKeeper,
        nodes == null
            ? new long[0]
            : Stream.of(nodes.split(" ")).mapToLong(Long::parseLong).toArray());

    assertThat(clock.millis()).isEqualTo(OWN + agreed * DAY);
    assertThat(clock.ownOffsetMillis()).isEqualTo(offset * DAY);
  }

  @Test
  void aMachineWithANodeAndZooKeeperCannotMoveAPartitionAhead() throws IOException {
    hear(1, 1);

    assertThat(clock.millisAfter(OWN - 200)).isEqualTo(OWN);
  }

  @Test
  void aSlowNodeOfTwoCannotHoldAPartitionBack() throws IOException {
    hear(0, -1);

    assertThat(clock.millisAfter(OWN - 200)).isEqualTo(OWN);
  }

  @Test
  void aReadingIsCarriedForwardForAMinute() throws IOException {
    hear(0, -1, -1);

    nanos += SECONDS.toNanos(59);
    assertThat(clock.millis()).isEqualTo(OWN - DAY + 59_000);
    nanos += SECONDS.toNanos(2);
    assertThat(clock.millis()).isEqualTo(OWN);
  }

  @Test
  void aNodeThatStartsWaitsALittleForAThirdClock() throws IOException {
    hear(1);
    assertThatThrownBy(clock::requireSecondClock).hasMessageContaining("waits for a third");

    nanos += SECONDS.toNanos(4);
    assertThatNoException().isThrownBy(clock::requireSecondClock);
  }
}
