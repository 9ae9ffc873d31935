package io.asymkv;

import static io.asymkv.Fixtures.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Many threads, and several front-ends, on the same keys. */
class CombiningTest extends TwoFrontEnds {
  private static final byte[] HOT = bytes("hot");

  private static <T> List<T> together(int threads, IntFunction<T> work) {
    try (ExecutorService each = Executors.newVirtualThreadPerTaskExecutor()) {
      List<CompletableFuture<T>> results =
          IntStream.range(0, threads)
              .mapToObj(i -> CompletableFuture.supplyAsync(() -> work.apply(i), each))
              .toList();
      return results.stream().map(CompletableFuture::join).toList();
    }
  }

  @Test
  void tenThousandThreadsIncrementOneKeyAndShareTheirRecords() {
    List<Long> sums = together(10_000, _ -> table.increment(HOT, 1));
    assertThat(sums).doesNotHaveDuplicates().hasSize(10_000);
    assertThat(theirs.get(HOT)).isEqualTo(bytes(10_000));
    assertThat(store.statistics().writeRoundTrips()).isLessThan(2_000);
  }

  @Test
  void twoFrontEndsIncrementOneKeyWithNoConflict() {
    List<List<Long>> sums =
        together(
            16,
            i ->
                LongStream.range(0, 200)
                    .map(_ -> (i % 2 == 0 ? table : theirs).increment(HOT, 1))
                    .boxed()
                    .toList());
    assertThat(sums.stream().flatMap(List::stream)).doesNotHaveDuplicates();
    assertThat(theirs.get(HOT)).isEqualTo(bytes(3200));
  }

  @Test
  void aRefusalBringsWhatWasMissedSoThatTheNextTryWins() {
    try (Store unleased = backend.connect("leases=off")) {
      Table remote = unleased.table("t");
      remote.increment(HOT, 1);
      table.increment(HOT, 1);
      long reads = unleased.statistics().readRoundTrips();
      long writes = unleased.statistics().writeRoundTrips();
      assertThat(remote.increment(HOT, 1)).isEqualTo(3);
      assertThat(unleased.statistics().writeRoundTrips() - writes).isBetween(1L, 2L);
      assertThat(unleased.statistics().readRoundTrips() - reads).isLessThanOrEqualTo(1);
    }
  }

  @Test
  void aSwapThatFailsOnAnOldStateIsTriedOnTheCurrentOne() {
    try (Store unleased = backend.connect("leases=off")) {
      Table remote = unleased.table("t");
      for (int i = 0; i < 20; i++) {
        table.put(HOT, bytes(i));
        assertThat(remote.compareAndSet(HOT, bytes(i), bytes("swapped"))).isTrue();
        table.delete(HOT);
        assertThat(remote.expire(HOT, Duration.ofHours(1))).isFalse();
      }
    }
  }

  @Test
  void aWatchSeesEachOfTheIncrementsThatShareARecord() {
    try (Watch watch = theirs.watch(HOT)) {
      together(500, _ -> table.increment(HOT, 1));
      for (int i = 1; i <= 500; i++) {
        assertThat(watch.poll(Duration.ofSeconds(30)).value()).isEqualTo(bytes(i));
      }
    }
  }

  @Test
  void aBodyThatFailsCostsThoseBesideItNothing() {
    Table doomed = store.table("doomed");
    CompletableFuture<Void> release = new CompletableFuture<>();
    var first = store.transactAsync(0, _ -> release.join());
    var before = store.transactAsync(0, _ -> table.increment(HOT, 1));
    var throwing =
        store.transactAsync(0, _ -> table.increment(HOT, 100) / Integer.parseInt("none"));
    var refused = store.transactAsync(0, _ -> doomed.increment(HOT, 1));
    var after = store.transactAsync(0, _ -> table.increment(HOT, 1));
    other.dropTable("doomed");
    release.complete(null);
    first.join();
    assertThat(List.of(before.join(), after.join())).containsExactly(1L, 2L);
    assertThatThrownBy(throwing::join).hasCauseInstanceOf(NumberFormatException.class);
    assertThatThrownBy(refused::join).hasCauseInstanceOf(NoSuchTableException.class);
  }

  @Test
  void bodiesThatAreTooLargeTogetherCommitApart() {
    byte[] value = new byte[100_000];
    List<CompletableFuture<Integer>> puts =
        IntStream.range(0, 100)
            .mapToObj(
                i ->
                    store.transactAsync(
                        0,
                        tx -> {
                          tx.put(table, bytes(i), value);
                          return i;
                        }))
            .toList();
    puts.forEach(CompletableFuture::join);
    assertThat(theirs.count(KeyRange.all())).isEqualTo(100);
  }

  @Test
  void anIncrementFollowsItsOwnThreadsAsynchronousPut() {
    together(
        8,
        i -> {
          Table through = i % 2 == 0 ? table : theirs;
          byte[] own = bytes("own" + i);
          for (int n = 0; n < 100; n++) {
            var _ = through.putAsync(own, bytes(10 * n));
            assertThat(through.increment(own, 1)).isEqualTo(10L * n + 1);
            through.increment(HOT, 1);
          }
          return i;
        });
  }

  @Test
  void closingWaitsForTheTransactionsThatWereStarted() {
    try (Store brief = backend.connect()) {
      Table through = brief.table("t");
      for (int i = 0; i < 5000; i++) {
        var _ = brief.transactAsync(0, _ -> through.increment(HOT, 1));
      }
    }
    assertThat(table.get(HOT)).isEqualTo(bytes(5000));
  }

  @Test
  void aBodyThatInterruptsItsThreadHarmsNobody() {
    store
        .transactAsync(
            0,
            _ -> {
              Thread.currentThread().interrupt();
              return 0;
            })
        .join();
    assertThat(store.transactAsync(0, _ -> table.increment(HOT, 1)).join()).isEqualTo(1);
  }

  @Test
  void tooManyWaitingTransactionsHoldTheirCallerBack() {
    CompletableFuture<Void> release = new CompletableFuture<>();
    try (Store brief = backend.connect("timeout=1s")) {
      var _ = brief.transactAsync(0, _ -> release.join());
      CompletableFuture<Integer> last;
      int started = 0;
      do {
        last = brief.transactAsync(0, _ -> 0);
      } while (!last.isDone() && ++started < 100_000);
      release.complete(null);
      assertThatThrownBy(last::join).hasMessageContaining("too many asynchronous calls");
    }
  }

  @Test
  void theTurnThatARefusalBringsHoldsNoReaderBack() {
    AtomicInteger runs = new AtomicInteger();
    try (Store unleased = backend.connect("leases=off")) {
      Table remote = unleased.table("t");
      unleased.transact(
          _ -> {
            remote.increment(HOT, 1);
            if (runs.incrementAndGet() <= 2) {
              table.put(HOT, bytes(10 * runs.get()));
            } else {
              assertThat(remote.getAsync(HOT).join()).isEqualTo(bytes(20));
            }
            return null;
          });
    }
    assertThat(table.get(HOT)).isEqualTo(bytes(21));
  }

  @Test
  void aCallThatComesDuringARunThatOnlyReadsSeesEarlierWrites() {
    CompletableFuture<Void> reading = new CompletableFuture<>();
    CompletableFuture<Void> release = new CompletableFuture<>();
    AtomicInteger runs = new AtomicInteger();
    try (Store unleased = backend.connect("leases=off")) {
      Table remote = unleased.table("t");
      var _ =
          unleased.transactAsync(
              0,
              tx -> {
                tx.get(remote, bytes("other"));
                if (runs.incrementAndGet() == 2) {
                  reading.complete(null);
                  release.join();
                }
                return null;
              });
      reading.join();
      table.put(HOT, HOT);
      CompletableFuture<byte[]> late = unleased.transactAsync(0, tx -> tx.get(remote, HOT));
      release.complete(null);
      assertThat(late.join()).isEqualTo(HOT);
    }
  }

  @Test
  void aPartitionThatDoesNotExistIsNamed() {
    assertThatThrownBy(() -> store.transactAsync(1, _ -> 0).join())
        .cause()
        .isInstanceOf(InvalidRequestException.class)
        .hasMessageContaining("partitionOf");
  }

  @Test
  void conflictingTransactionsQueueInsteadOfRunningAgain() {
    AtomicInteger runs = new AtomicInteger();
    together(
        16,
        i -> {
          for (int n = 0; n < 100; n++) {
            store.transact(_ -> table.increment(HOT, 1) + runs.incrementAndGet());
          }
          return i;
        });
    assertThat(theirs.get(HOT)).isEqualTo(bytes(1600));
    assertThat(runs.get()).isLessThan(2000);
  }
}
