package io.asymkv.cli.drill.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.cluster.CopyId;
import io.asymkv.mirror.protocol.CopyReport.Contents;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PartitionObserverTest {
  private static final Contents USUAL = copy(10, "ab");

  @Test
  void copiesAgreeOnlyWhenAllThreeHaveComeEquallyFar() {
    assertThat(PartitionObserver.agree(Map.of("n1", USUAL, "n2", USUAL, "n3", USUAL))).isTrue();
    assertThat(PartitionObserver.agree(Map.of("n1", USUAL, "n2", USUAL, "n3", copy(9, "cd"))))
        .isFalse();
    assertThat(PartitionObserver.agree(Map.of("n1", USUAL, "n2", USUAL))).isFalse();
  }

  @Test
  void anotherDigestAtTheSamePositionsFailsTheDrill() {
    assertThatThrownBy(
            () -> PartitionObserver.agree(Map.of("n1", USUAL, "n2", USUAL, "n3", copy(10, "cd"))))
        .isInstanceOf(DrillFailedException.class)
        .hasMessageContaining("differ");
  }

  private static Contents copy(long replayed, String digest) {
    return new Contents(
        new CopyId("n", 1, false), true, 1, 1, 0, 5, 5, 10, replayed, 0, "", digest);
  }
}
