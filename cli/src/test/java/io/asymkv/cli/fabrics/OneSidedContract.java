package io.asymkv.cli.fabrics;

import static io.asymkv.cli.fabrics.Caller.PATIENCE;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.fabric.Pipe;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.RequestCodec;
import io.asymkv.format.Reservation;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What shared memory and RDMA promise beyond that. */
abstract class OneSidedContract extends ReadLeaseContract {
  /** A lease that a test can wait out. Attaching must fit into the longer of it and two seconds. */
  long shortLeaseNanos() {
    return MILLISECONDS.toNanos(200);
  }

  @Test
  void aCurrentReaderCostsTheBackEndNoRequest() throws IOException {
    Caller caller = caller(1).locked();
    long[] blocks = caller.claim(2);
    caller.fill(7, blocks);
    Request.Read read = caller.currentRead(true, blocks);
    Reply.Data asked = caller.call(read, Reply.Data.class);
    long requests = backend.primary.readRequests();

    Reply.Data data = caller.fabric.readOneSided(read);

    assertThat(backend.primary.readRequests()).isEqualTo(requests).isPositive();
    assertThat(data.blocks()).containsExactly(Caller.filled(7), Caller.filled(7));
    assertThat(data.header())
        .usingRecursiveComparison()
        .ignoringFields("now")
        .isEqualTo(asked.header());
  }

  @Test
  void thePublishedTimeOutlastsEveryLease() throws IOException {
    Caller caller = caller(1);
    Request.Read read = caller.currentRead(false);
    long now = caller.call(read, Reply.Data.class).header().now();
    caller.leased();
    assertThat(caller.fabric.readOneSided(read).header().now())
        .isGreaterThan(now + NANOSECONDS.toMillis(caller.welcome.leaseNanos()));
  }

  @Test
  void threadsReadAtOnceAndDuringACall() throws IOException {
    Caller caller = caller(1).locked();
    long[] blocks = caller.claim(3);
    for (int i = 0; i < blocks.length; i++) {
      caller.fill(i, blocks[i]);
    }
    Request.Progress known = caller.currentRead(false).progress();
    CompletableFuture<Reply> polling = inBackground(() -> pollUntilBroken(caller, PATIENCE));
    IntStream.range(0, blocks.length)
        .mapToObj(
            i ->
                inBackground(
                    () -> {
                      Request.Read read = new Request.Read(new long[] {blocks[i]}, known);
                      return IntStream.range(0, rounds())
                          .allMatch(
                              _ ->
                                  Arrays.equals(
                                      caller.fabric.readOneSided(read).blocks().getFirst(),
                                      Caller.filled(i)));
                    }))
        .toList()
        .forEach(reader -> assertThat(reader.join()).isTrue());
    assertThat(polling).isNotDone();
  }

  @Test
  void frontEndsOnDifferentFabricsShareAPartition() {
    byte[] key = {1};
    try (Store near = backend.connect(fabric());
        Store far = backend.connect("tcp")) {
      Table here = near.table("counters");
      Table there = far.table("counters");
      CompletableFuture<Long> others =
          inBackground(
              () ->
                  IntStream.range(0, rounds())
                      .mapToLong(_ -> there.increment(key, 1))
                      .max()
                      .orElseThrow());
      IntStream.range(0, rounds()).forEach(_ -> here.increment(key, 1));
      others.join();
      assertThat(new String(here.get(key), UTF_8)).isEqualTo(String.valueOf(2 * rounds()));
      for (byte value = 0; value < rounds(); value++) {
        there.put(key, new byte[] {value});
        assertThat(here.get(key)).containsExactly(value);
      }
      assertThat(near.check().isSound()).isTrue();
    }
  }

  @Test
  void aKeyNearItsDeadlineIsThereAndTheClockIsNotAhead() {
    byte[] key = {1};
    try (Store store = backend.connect(fabric())) {
      Table table = store.table("sessions");
      // The published bound on the clock lies beyond this deadline.
      table.put(key, key, Duration.ofNanos(SmallBackend.LONG_LEASE_NANOS * 2 / 3));
      assertThat(store.check().isSound()).isTrue();
      assertThat(table.get(key)).isEqualTo(key);
      assertThat(table.get(new byte[] {2})).isNull();
      Instant now = store.transact(io.asymkv.Transaction::now);
      assertThat(now).isBefore(Instant.now().plusNanos(SmallBackend.LONG_LEASE_NANOS / 2));
    }
  }

  @Test
  void garbageInARingCostsOnlyThatFrontEndItsConnection() throws IOException {
    Caller bystander = caller(1);
    byte[] flipped = bytesOf(RequestCodec.encode(1, new Request.Stamp(0)));
    flipped[flipped.length - 1] ^= 1;
    for (byte[] garbage : List.of(flipped, new byte[] {-1, -1, -1, 127}, new byte[64])) {
      assertCutOffAfter(garbage);
    }
    bystander.append(1, new byte[8]);
  }

  @Test
  void aHalfWrittenRecordIsNeverAppliedAndEndsItsConnection() throws IOException {
    restartWithShortLease();
    Caller bystander = caller(1);
    ByteBuffer whole =
        RequestCodec.encode(
            1,
            new Request.Append(
                1,
                -1,
                new byte[4096],
                Reservation.NONE,
                false,
                new long[0],
                Request.Condition.NONE,
                null));
    assertCutOffAfter(Arrays.copyOf(bytesOf(whole), whole.limit() / 2));
    assertThat(bystander.append(1, new byte[8]).position()).isZero();
  }

  private static byte[] bytesOf(ByteBuffer frame) {
    return MemorySegment.ofBuffer(frame).toArray(JAVA_BYTE);
  }

  private void assertCutOffAfter(byte[] bytes) throws IOException {
    try (ByHand control = new ByHand(backend.address(), fabric(), 99);
        Pipe pipe = control.attach(PATIENCE)) {
      assertThatThrownBy(
              () -> {
                pipe.write(bytes, 0, bytes.length, PATIENCE);
                pipe.read(new byte[1], 0, 1, PATIENCE);
              })
          .isInstanceOf(IOException.class)
          .isNotInstanceOf(SocketTimeoutException.class);
    }
  }

  @Test
  void aFrontEndWhoseLeaseRunsOutLosesItsConnection() throws IOException {
    restartWithShortLease();
    Caller bystander = caller(1);
    Caller sleeper = caller(2);
    assertThatThrownBy(() -> pollUntilBroken(sleeper.leased(), PATIENCE))
        .hasMessageContaining("broke");
    bystander.append(1, new byte[8]);
  }

  private void restartWithShortLease() {
    backend.close();
    backend = new SmallBackend(directory.resolve("short"), host(), shortLeaseNanos());
  }
}
