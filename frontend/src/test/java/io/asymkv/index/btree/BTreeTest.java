package io.asymkv.index.btree;

import static io.asymkv.index.ModelledIndex.key;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.index.IndexContract;
import io.asymkv.structure.Index.Update;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BTreeTest extends IndexContract {
  BTreeTest() {
    super(new BTree());
  }

  /** No streams means random keys. A few partly filled pages weigh too much in a tiny tree. */
  @ParameterizedTest
  @CsvSource({"0,1,3", "0,1,64", "0,1,1024", "1,1,3", "1,-1,7", "1,1,1024", "8,1,5", "8,1,256"})
  void staysUnder115BytesAnEntry(int streams, int direction, int vector) {
    for (long next = 0; next < 12_000; ) {
      List<Update> updates = new ArrayList<>();
      for (int i = 0; i < vector; i++, next++) {
        long number =
            streams == 0 ? random.nextLong() : ((next % streams + 1) << 40) + direction * next;
        updates.add(new Update(key(number), new byte[70]));
      }
      table.apply(updates);
      if (next >= 1500) {
        assertThat(table.memory.allocatedBytes()).as("at %d", next).isLessThan(115 * next);
      }
    }
  }

  @Test
  void readsAndUpdatesCostARoundTripForEachUncachedLevel() {
    List<byte[]> keys = randomKeys(20_000);
    table.applyAll(keys, 4096, _ -> new byte[70]);
    assertThat(table.verifyGetAll(keys.subList(0, 1000))).as("anchor and levels").isEqualTo(4);

    table.memory.cacheHottest(0.1);
    assertThat(keys.subList(0, 500)).allMatch(key -> table.verifyGet(key) <= 1);
    assertThat(table.verifyScan(null, null, false, 1000, 1000)).isEqualTo(1);
    long before = table.memory.roundTrips();
    table.applyAll(randomKeys(1000), 1000, _ -> new byte[70]);
    assertThat(table.memory.roundTrips() - before).as("leaves, neighbours").isEqualTo(2);
  }

  @Test
  void changesFewBytes() {
    List<byte[]> keys = randomKeys(5000);
    table.applyAll(keys, 100, _ -> filled(1));
    long before = table.memory.changedBytes();
    table.apply(List.of(new Update(keys.getFirst(), filled(2))));
    assertThat(table.memory.changedBytes() - before).isEqualTo(70);
    assertThat(table.memory.editedInLastCall()).hasSize(1);

    table.applyAll(randomKeys(2000), 1, _ -> filled(3));
    assertThat((table.memory.changedBytes() - before) / 2000).isLessThan(450);
  }

  /** With a long common prefix, the separators have key blocks. */
  @ParameterizedTest
  @CsvSource({"0,0,900", "0,0,2500", "0,700,2900", "600,0,90", "600,0,250", "600,70,290"})
  void oneVectorMayEmptyManyNeighbours(int prefixBytes, int from, int to) {
    List<byte[]> keys = new ArrayList<>();
    for (int i = 0; i < (prefixBytes == 0 ? 3000 : 300); i++) {
      keys.add(
          ByteBuffer.allocate(4 + prefixBytes + 4)
              .putInt(i % 3 == 1 ? i - 1 : i)
              .putInt(4 + prefixBytes, i)
              .array());
    }
    table.applyAll(keys, 1000, _ -> filled(1));
    table.apply(keys.subList(from, to).stream().map(key -> new Update(key, null)).toList());
    table.verifyCheck();
    table.applyAll(keys, 7, _ -> filled(2));
    table.verifyCheck();
  }

  private static byte[] filled(int value) {
    byte[] cell = new byte[70];
    Arrays.fill(cell, (byte) value);
    return cell;
  }
}
