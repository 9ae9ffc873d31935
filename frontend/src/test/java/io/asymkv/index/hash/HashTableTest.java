package io.asymkv.index.hash;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.index.IndexContract;
import io.asymkv.structure.Index.Update;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class HashTableTest extends IndexContract {
  HashTableTest() {
    super(new HashTable());
  }

  @Test
  void noInsertPaysForTheGrowthOfTheWhole() {
    for (byte[] key : numbers(4000)) {
      long before = table.memory.everAllocatedBytes();
      table.apply(List.of(new Update(key, new byte[70])));
      assertThat(table.memory.everAllocatedBytes() - before).isLessThan(4096);
      assertThat(table.memory.editedInLastCall().size()).isLessThanOrEqualTo(2);
    }
  }

  @Test
  void takesMoreKeysWithOneHashThanABlockCouldHold() {
    List<byte[]> colliding = LongStream.range(0, 300).mapToObj(HashTableTest::colliding).toList();
    assertThat(colliding.stream().map(HashDirectory::hash).distinct()).hasSize(1);
    List<byte[]> others = randomKeys(300);
    table.applyAll(others, 100, key -> key);
    table.applyAll(colliding, 7, _ -> new byte[400]);

    table.verifyCheck();
    table.verifyGetAll(colliding);
    for (int i = 0; i < 20; i++) {
      table.verifyGet(colliding.get(i));
      table.verifyScan(colliding.get(i), others.get(i), i % 2 == 0, 10, 400);
      table.verifyScan(others.get(i), colliding.get(i), i % 2 == 0, 10, 100);
    }
    table.applyAll(colliding, 50, _ -> null);
    table.applyAll(others, 50, _ -> null);
    assertThat(table.memory.references()).containsExactly(table.anchor);
  }

  /** Its second word cancels what the hash made of its first. */
  private static byte[] colliding(long first) {
    long gamma = 0x9E3779B97F4A7C15L;
    long seed = 0x81AF155173F23D65L; // 17 times that, for a key of 16 bytes.
    long mixed = new SplittableRandom((seed ^ first) - gamma).nextLong();
    return ByteBuffer.allocate(16)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putLong(first)
        .putLong(mixed)
        .array();
  }
}
