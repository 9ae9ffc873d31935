package io.asymkv.bench.subject;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PairsTest {
  private static List<Long> keys(Dataset data) {
    return IntStream.range(0, data.size())
        .mapToObj(i -> ByteBuffer.wrap(data.key(i)).getLong())
        .toList();
  }

  @Test
  void keysAreDistinctAndInTheirOrder() {
    assertThat(keys(Pairs.inKeyOrder(5000)))
        .doesNotHaveDuplicates()
        .isSortedAccordingTo(Long::compareUnsigned);
    List<Long> random = keys(Pairs.inRandomOrder(5000));
    assertThat(random).doesNotHaveDuplicates();
    assertThat(IntStream.range(1, 5000).filter(i -> random.get(i) > random.get(i - 1)).count())
        .isBetween(2300L, 2700L);
    assertThat(Pairs.inKeyOrder(5000).rawBytes()).isEqualTo(5000 * 72);
  }

  @Test
  void shufflingKeepsEveryPairAndLosesTheOrder() {
    for (int size : new int[] {4095, 4096, 5000}) {
      Dataset shuffled = new Shuffled(Pairs.inKeyOrder(size));
      List<Long> keys = keys(shuffled);
      assertThat(keys.stream().sorted(Long::compareUnsigned).toList())
          .isEqualTo(keys(Pairs.inKeyOrder(size)));
      assertThat(IntStream.range(1, size).filter(i -> keys.get(i) > keys.get(i - 1)).count())
          .isBetween(size * 45L / 100, size * 55L / 100);
      Pairs.verify(shuffled.key(7), shuffled.value(7));
    }
  }

  @Test
  void anyOtherValueIsCaught() {
    Pairs data = Pairs.inKeyOrder(100);
    byte[] key = data.key(7);
    assertThat(Pairs.verify(key, Pairs.value(key, 42))).isEqualTo(42);
    for (int i = 0; i < Pairs.VALUE_BYTES; i++) {
      byte[] value = Pairs.value(key, 42);
      value[i] ^= 1;
      assertThatThrownBy(() -> Pairs.verify(key, value)).isInstanceOf(WrongResultException.class);
    }
    for (byte[] other : new byte[][] {null, new byte[3], data.value(8)}) {
      assertThatThrownBy(() -> Pairs.verify(key, other)).isInstanceOf(WrongResultException.class);
    }
  }
}
