package io.asymkv;

import static io.asymkv.Fixtures.await;
import static io.asymkv.Fixtures.bytes;
import static io.asymkv.Fixtures.elsewhere;
import static io.asymkv.Fixtures.fill;
import static io.asymkv.Fixtures.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.fabric.Reply;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** One front-end and several, and what each costs in round trips. */
class SharingTest extends TwoFrontEnds {
  @Test
  void exclusivityFollowsWhoeverWritesAlone() {
    for (Store writer : List.of(store, other, store)) {
      Store reader = writer.equals(store) ? other : store;
      await(
          "the writer is exclusive",
          () -> {
            long sum = writer.table("t").increment(bytes("n"), 1);
            assertThat(reader.table("t").get(bytes("n"))).isEqualTo(bytes(sum));
            return writer.statistics().isExclusive();
          });
      assertThat(reader.statistics().isExclusive()).isFalse();
    }
  }

  @Test
  void aLeasedCacheAnswersAloneAndAnyOtherReadTakesOneRoundTrip() {
    fill(store, table, 5000, 64);
    await("all is folded", () -> isExclusiveAndFolded(store));
    await(
        "both read alone", () -> readRoundTrips(store, table) + readRoundTrips(other, theirs) == 0);
    try (Store unleased = backend.connect("leases=off")) {
      Table remote = unleased.table("t");
      remote.get(bytes(0));
      assertThat(readRoundTrips(unleased, remote)).as("cold leaves").isEqualTo(500);
      assertThat(readRoundTrips(unleased, remote)).as("warm leaves").isEqualTo(500);
      assertThat(readRoundTrips(unleased, remote.withStaleness(Duration.ofHours(1)))).isZero();
    }
  }

  @Test
  void aLocalReadIsCurrentOrDoesNotCount() {
    AtomicReference<byte[]> seen = new AtomicReference<>();
    Consumer<Transaction> read = tx -> seen.set(tx.get(theirs, bytes("k")));
    for (int i = 0; i < 20; i++) {
      table.put(bytes("k"), bytes(i));
      await(
          "a read is local",
          () -> {
            long trips = other.statistics().readRoundTrips();
            boolean local = other.tryReadLocally(read);
            assertThat(other.statistics().readRoundTrips()).isEqualTo(trips);
            for (int warming = 0; warming < 20; warming++) {
              theirs.get(bytes("k"));
            }
            return local;
          });
      assertThat(seen.get()).isEqualTo(bytes(i));
    }
    assertThat(other.tryReadLocally(tx -> tx.put(theirs, bytes("k"), bytes("dropped")))).isFalse();
    assertThat(other.tryReadLocally(_ -> theirs.increment(bytes("k"), 1))).isFalse();
    try (Store unleased = backend.connect("leases=off")) {
      Table remote = unleased.table("t");
      assertThat(remote.get(bytes("k"))).isEqualTo(bytes(19));
      assertThat(unleased.tryReadLocally(tx -> tx.get(remote, bytes("k")))).isFalse();
      Consumer<Transaction> swallowing = tx -> assertThatThrownBy(() -> tx.get(remote, bytes("k")));
      assertThat(unleased.tryReadLocally(swallowing)).isFalse();
    }
  }

  private static boolean isExclusiveAndFolded(Store front) {
    if (!front.statistics().isExclusive()) {
      front.table("t").delete(bytes("nothing"));
    }
    return front.statistics().isExclusive() && front.statistics().unfoldedWrites() == 0;
  }

  private static long readRoundTrips(Store front, Table through) {
    long before = front.statistics().readRoundTrips();
    for (int i = 0; i < 5000; i += 10) {
      assertThat(through.get(bytes(i))).hasSize(64);
    }
    return front.statistics().readRoundTrips() - before;
  }

  @Test
  void aStaleReaderSeesItsOwnWritesAtOnceAndOthersInTime() {
    Table stale = theirs.withStaleness(Duration.ofMillis(100));
    table.put(bytes("a"), bytes(1));
    stale.put(bytes("b"), bytes(2));
    assertThat(stale.get(bytes("b"))).isEqualTo(bytes(2));
    table.put(bytes("a"), bytes(3));
    await("the write shows", () -> "3".equals(text(stale.get(bytes("a")))));
  }

  @Test
  void aReaderThatHasFallenFarBehindDropsItsCache() {
    fill(store, table, 2000, 10);
    assertThat(theirs.count(KeyRange.all())).isEqualTo(2000);
    for (int round = 1; round <= 10; round++) {
      fill(store, table, 2000, 100 + round);
    }
    assertThat(theirs.scanAsync(KeyRange.all()).join())
        .hasSize(2000)
        .allMatch(e -> e.value().length == 110);
  }

  @Test
  void aReaderOfAValueThatIsRewrittenWithoutPauseFinishes() {
    AtomicBoolean done = new AtomicBoolean();
    byte[] value = new byte[300_000];
    table.put(bytes("k"), value);
    CompletableFuture<Integer> writer =
        elsewhere(
            () -> {
              int writes = 0;
              for (; !done.get(); writes++) {
                Arrays.fill(value, (byte) writes);
                table.put(bytes("k"), value);
              }
              return writes;
            });
    for (int i = 0; i < 100; i++) {
      byte[] read = theirs.get(bytes("k"));
      assertThat(Arrays.mismatch(read, 1, read.length, read, 0, read.length - 1)).isEqualTo(-1);
    }
    done.set(true);
    assertThat(writer.join()).isPositive();
  }

  @Test
  void aFrontEndThatClosesLeavesItsWritesToTheNext() {
    fill(store, table, 300, 10);
    store.close();
    await(
        "the other is exclusive, and has folded",
        () ->
            other.statistics().isExclusive()
                && theirs.get(bytes(0)) != null
                && other.statistics().unfoldedWrites() == 0);
    assertThat(other.check().entries()).isEqualTo(300);
    assertThatThrownBy(() -> table.get(bytes(0))).isInstanceOf(StoreClosedException.class);
  }

  @Test
  void aReadDoesNotWaitForWhatItsLeaseNamesButIsNotCommitted() {
    table.put(bytes("k"), bytes("v"));
    store.close();
    other.close();
    Tap tap = new Tap(backend.address());
    tap.handler =
        (request, fabric, patience) -> {
          Reply reply = fabric.call(request, patience);
          return reply instanceof Reply.LeaseGrant s
              ? new Reply.LeaseGrant(
                  s.serial(),
                  s.epoch(),
                  s.leaseNanos(),
                  s.exclusive(),
                  1L << 40,
                  s.duty(),
                  s.soleWriter())
              : reply;
        };
    try (Store front = tap.connect(Duration.ofSeconds(60))) {
      await("it is exclusive", () -> front.statistics().isExclusive());
      assertThat(elsewhere(() -> front.table("t").get(bytes("k"))))
          .succeedsWithin(Duration.ofSeconds(60))
          .isEqualTo(bytes("v"));
    }
    other = backend.connect();
  }
}
