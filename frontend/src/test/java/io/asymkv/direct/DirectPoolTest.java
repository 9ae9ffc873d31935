package io.asymkv.direct;

import static io.asymkv.index.ModelledIndex.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.asymkv.CheckReport;
import io.asymkv.KeyRange;
import io.asymkv.NoSpaceException;
import io.asymkv.OutcomeUnknownException;
import io.asymkv.StoreException;
import io.asymkv.index.logfree.LogFreeIndex;
import io.asymkv.structure.Block;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(QuietCollector.class)
@ParameterizedClass
@ValueSource(strings = {"roart", "crab", "nvb"})
class DirectPoolTest {
  private final Random random = new Random(1);
  private final NavigableMap<byte[], byte[]> model = new TreeMap<>(Arrays::compareUnsigned);
  private final LogFreeIndex index;
  private SimulatedMedium medium = new SimulatedMedium(false);
  private DirectPool pool;

  DirectPoolTest(String kind) {
    index = DirectPool.index(kind);
    pool = new DirectPool(medium, index);
  }

  @Test
  void noReaderSeesWhatACutTakesBack() throws Exception {
    medium = new SimulatedMedium(true);
    pool = new DirectPool(medium, index);
    List<FutureTask<byte[]>> reads = new ArrayList<>();
    medium.onFence =
        () -> {
          FutureTask<byte[]> read = new FutureTask<>(() -> pool.get(key(1)));
          Thread reader = Thread.ofPlatform().start(read);
          while (!read.isDone() && reader.getState() != Thread.State.WAITING) {
            LockSupport.parkNanos(100_000);
          }
          if (read.isDone()) {
            DirectPool afterCut = new DirectPool(medium.cutLosingAll(), index);
            assertThat(read.resultNow()).isEqualTo(afterCut.get(key(1)));
          }
          return reads.add(read);
        };
    for (byte[] value : Arrays.asList(key(10), key(20), null)) {
      pool.write(key(1), value);
      for (FutureTask<byte[]> read : reads) {
        read.get();
      }
      assertThat(reads.getLast().get()).isEqualTo(value);
      assertThat(new DirectPool(medium.cutLosingAll(), index).get(key(1))).isEqualTo(value);
    }
  }

  @Test
  void servesBeforeTheCollectorHasRunAndThenReusesWhatACutLeaked() {
    churn(500);
    SimulatedMedium[] image = {null};
    medium.onFence =
        () -> {
          image[0] = image[0] == null ? medium.cut(random) : image[0];
          return true;
        };
    pool.write(key(-1), new byte[3 << 20]);
    medium = image[0];
    pool = new DirectPool(medium, index);

    assertThat(pool.get(key(-1))).isNull();
    churn(500);
    assertThat(pool.check().allocatedBytes()).isLessThan(1 << 20);
    int usedPages = Header.open(medium).usedPages();
    write(key(-1), new byte[3 << 20]);
    assertThat(Header.open(medium).usedPages()).isEqualTo(usedPages);
    verify();
  }

  @Test
  void theCollectorRunsBesideWriters() throws InterruptedException {
    churn(4000);
    for (int round = 0; round < 4; round++) {
      restart();
      Thread collector = Thread.ofPlatform().start(pool::collect);
      churn(700);
      collector.join();
      churn(300);
      verify();
    }
  }

  @Test
  void aFullDiskRefusesPutsWhileReadsAndDeletesGoOn() {
    medium.capacity = 3 << 20;
    Throwable refusal = null;
    while (refusal == null) {
      refusal = catchThrowable(() -> write(key(random.nextLong()), new byte[random.nextInt(3000)]));
    }
    assertThat(refusal).isInstanceOf(NoSpaceException.class);
    verify();

    restart();
    List.copyOf(model.keySet()).forEach(key -> write(key, null));
    restart();
    write(key(1), new byte[500_000]);
    verify();
  }

  @Test
  void stopsServingAfterAFailedFence() {
    churn(10);
    medium.onFence =
        () -> {
          throw new IllegalStateException("I/O error");
        };
    assertThatThrownBy(() -> pool.write(key(-1), key(1)))
        .isInstanceOf(OutcomeUnknownException.class);
    medium.onFence = () -> true;
    assertThatThrownBy(() -> pool.get(key(-1))).hasMessageContaining("open it again");
    assertThatThrownBy(() -> pool.write(key(2), null)).isExactlyInstanceOf(StoreException.class);
    restart();
    verify();
  }

  @Test
  void theCensusFindsALeak() {
    medium = new SimulatedMedium(false);
    Header header = Header.begin(medium);
    Allocator allocator = new Allocator(medium, header);
    DirectMemory memory = new DirectMemory(medium, header, allocator);
    long anchor = index.create(memory);
    memory.allocate(100, 0);
    CheckReport report =
        ReachableBlocks.take(index, memory, anchor, header.usedPages()).report(allocator, 0, 0);
    assertThat(report.leakedBytes()).isEqualTo(128);
    assertThat(report.isSound()).isFalse();
  }

  @Test
  void aDamagedIndexIsReportedAndNothingOfItIsReused() {
    churn(2000);
    byte[] victim = key(0x0102030405060708L);
    write(victim, key(1));
    int usedPages = Header.open(medium).usedPages();
    for (int number = 1; number < usedPages; number++) {
      Block page = medium.block(0, (long) number * Page.BYTES, Page.BYTES);
      for (int at = 0; at + victim.length <= Page.BYTES; at++) {
        if (page.getByte(at) == 1 && Arrays.equals(page.get(at, victim.length), victim)) {
          page.putByte(at, 0xf0);
        }
      }
    }
    restart();
    assertThat(pool.check().problems()).isNotEmpty();
    pool.write(key(Long.MAX_VALUE), new byte[40_000]);
    assertThat(pool.check().allocatedBytes()).as("only what is new").isLessThan(100_000);
  }

  private void churn(int writes) {
    for (int i = 0; i < writes; i++) {
      byte[] key = key(random.nextInt(5000) * 0x9e3779b97f4a7c15L);
      write(key, random.nextInt(3) == 0 ? null : new byte[random.nextInt(600)]);
    }
  }

  private void write(byte[] key, byte[] value) {
    if (value != null && value.length > 0) {
      Arrays.fill(value, (byte) random.nextInt());
    }
    assertThat(pool.write(key, value)).isEqualTo(model.containsKey(key));
    model.compute(key, (_, _) -> value);
  }

  private void restart() {
    medium = medium.cut(random);
    pool = new DirectPool(medium, index);
  }

  private void verify() {
    assertThat(pool.check().problems()).isEmpty();
    PowerCuts.assertSame(pool.scan(KeyRange.all()), model);
  }
}
