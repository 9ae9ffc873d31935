package io.asymkv.cli.fabrics;

import static io.asymkv.cli.fabrics.Caller.PATIENCE;
import static io.asymkv.cli.fabrics.Caller.filled;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Cause;
import io.asymkv.fabric.Request;
import io.asymkv.format.BlockRef;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What every {@link Fabric} promises, tried against a real back-end. */
abstract class FabricContract {
  @TempDir Path directory;
  SmallBackend backend;
  private final List<Caller> callers = new ArrayList<>();

  abstract String fabric();

  /** Where the back-end listens. */
  String host() {
    return "127.0.0.1";
  }

  @BeforeEach
  void start() {
    backend = new SmallBackend(directory.resolve("pool"), host(), SmallBackend.LONG_LEASE_NANOS);
  }

  @AfterEach
  void stop() {
    callers.forEach(Caller::close);
    backend.close();
  }

  Caller caller(long client) throws IOException {
    return caller(fabric(), client);
  }

  Caller caller(String fabric, long client) throws IOException {
    callers.add(new Caller(backend.dial(fabric), client));
    return callers.getLast();
  }

  static <T> CompletableFuture<T> inBackground(Supplier<T> work) {
    return CompletableFuture.supplyAsync(work, task -> Thread.ofPlatform().daemon().start(task));
  }

  @Test
  void aConnectionBeginsWithAHelloForAPartitionThatIsServed() throws IOException {
    try (Fabric fabric = backend.dial(fabric())) {
      assertThat(((Reply.Failure) fabric.call(new Request.Unlock(), PATIENCE)).cause())
          .isEqualTo(Cause.INVALID);
      assertThat(
              ((Reply.Failure) fabric.call(new Request.Attach("shm", new byte[0]), PATIENCE))
                  .cause())
          .isEqualTo(Cause.INVALID);
      assertThat(((Reply.Failure) fabric.call(new Request.Hello(1, 7), PATIENCE)).cause())
          .isEqualTo(Cause.NOT_SERVING);
      assertThat(
              fabric.readOneSided(new Request.Read(new long[0], new Request.Progress(0, 0, false))))
          .isNull();
      assertThat(fabric.call(new Request.Hello(1, 0), PATIENCE)).isInstanceOf(Reply.Welcome.class);
    }
  }

  @Test
  void recordsOfAnySizeComeBackAsTheyWereAppended() throws IOException {
    Caller writer = caller(1);
    Caller follower = caller(2);
    Random random = new Random(5);
    long sequence = 0;
    for (int size : new int[] {1, 100, 65_000, 131_072, 3, 262_144, 1_500_001, 77}) {
      byte[] payload = new byte[size];
      random.nextBytes(payload);
      long position = writer.append(++sequence, payload).position();
      Reply.Records records = follower.call(new Request.Follow(position, 0), Reply.Records.class);
      assertThat(Arrays.mismatch(records.records().getFirst().payload(), payload)).isEqualTo(-1);
    }
  }

  @Test
  void anAppendThatIsSentAgainOnANewConnectionIsAppliedOnce() throws IOException {
    Caller first = caller(1);
    long position = first.append(1, new byte[8]).position();
    first.close();
    assertThat(caller(1).append(1, new byte[8]).position()).isEqualTo(position);
  }

  @Test
  void aVectoredReadSpansAPoolThatHasGrownSinceTheConnectionWasMade() throws IOException {
    Caller reader = caller(1);
    Caller directory = caller(2).locked();
    long[] blocks = directory.claim(260);
    long[] wanted = {blocks[259], blocks[0], blocks[254], blocks[255], blocks[62], blocks[63]};
    for (int i = 0; i < wanted.length; i++) {
      directory.fill(i + 1, wanted[i]);
    }
    List<byte[]> found = reader.read(reader.currentRead(false, wanted)).blocks();
    assertThat(found)
        .containsExactly(filled(1), filled(2), filled(3), filled(4), filled(5), filled(6));

    long[] most = new long[Request.Read.MAX_BYTES / Caller.BLOCK_BYTES];
    Arrays.setAll(most, i -> wanted[i % wanted.length]);
    List<byte[]> all = reader.read(reader.currentRead(false, most)).blocks();
    for (int i = 0; i < most.length; i++) {
      assertThat(Arrays.mismatch(all.get(i), filled(i % wanted.length + 1))).isEqualTo(-1);
    }
  }

  @Test
  void aReadOutsideThePoolOrOverTheLimitIsRefused() throws IOException {
    Caller caller = caller(1);
    long[] tooMany = new long[Request.Read.MAX_BYTES / Caller.BLOCK_BYTES + 1];
    Arrays.fill(tooMany, BlockRef.of(Caller.BLOCK_CLASS, BlockRef.SLAB_BYTES));
    for (long[] blocks :
        List.of(
            new long[] {-1},
            new long[] {BlockRef.of(1, 0)},
            new long[] {BlockRef.of(1, 1L << 29)},
            tooMany)) {
      Request.Read read = caller.currentRead(false, blocks);
      assertThat(caller.fabric.readOneSided(read)).isNull();
      assertThat(caller.refusalOf(read)).isIn(Cause.INVALID, Cause.TOO_LARGE);
    }
  }

  @Test
  void aReaderLearnsOfEveryAcknowledgedAppendAndReplay() throws IOException {
    Caller writer = caller(1).locked();
    Caller reader = caller(2);
    long block = writer.claim(1)[0];
    for (int round = 1; round <= 20; round++) {
      Request.Read before = reader.currentRead(true, block);
      long position = writer.append(round, new byte[8]).position();
      assertThat(reader.read(before).changes().records()).anyMatch(r -> r.position() == position);

      before = reader.currentRead(false, block);
      long replayed = writer.fill(round, block);
      assertThat(reader.read(before).changes().replays()).anyMatch(r -> r.to() == replayed);
    }
  }

  @Test
  void aReadThatRacesWithReplaysSeesOneImage() throws IOException {
    Caller directory = caller(1).locked();
    Caller reader = caller(2);
    long[] blocks = directory.claim(6);
    Map<Long, Integer> written = new ConcurrentHashMap<>(Map.of(directory.fill(0, blocks), 0));
    CompletableFuture<Void> folds =
        inBackground(
            () -> {
              for (int value = 1; value <= rounds(); value++) {
                written.put(directory.fill(value, blocks), value);
              }
              return null;
            });
    Map<Long, Set<Byte>> seen = new HashMap<>();
    Request.Progress known = Request.Progress.NOTHING;
    do {
      Reply.Data data = reader.read(new Request.Read(blocks, known));
      known = new Request.Progress(data.header().replayed(), data.header().committed(), false);
      for (byte[] block : data.blocks()) {
        seen.computeIfAbsent(known.replayed(), _ -> new HashSet<>())
            .addAll(List.of(block[0], block[block.length - 1]));
      }
    } while (!folds.isDone());
    folds.join();
    seen.forEach(
        (replayed, bytes) -> assertThat(bytes).containsExactly(written.get(replayed).byteValue()));
  }

  /** How often a race is run. */
  int rounds() {
    return 60;
  }

  @Test
  void ofThoseWhoRaceForTheLockOneWinsAndOnlyItsFenceOpensTheMemLog() throws IOException {
    List<Caller> racers =
        List.of(caller(1).leased(), caller(2).leased(), caller("tcp", 3).leased());
    for (int round = 0; round < rounds(); round++) {
      List<CompletableFuture<Reply>> tries =
          racers.stream().map(r -> inBackground(() -> r.call(new Request.Lock(false)))).toList();
      List<Reply> replies = tries.stream().map(CompletableFuture::join).toList();
      List<Reply> won = replies.stream().filter(Reply.Locked.class::isInstance).toList();
      assertThat(won).as("%s", replies).hasSize(1);
      long token = ((Reply.Locked) won.getFirst()).token();
      Caller winner = racers.get(replies.indexOf(won.getFirst()));
      winner.call(new Request.ListSlabs(token), Reply.ClaimedSlabs.class);
      winner.call(new Request.Unlock(), Reply.Done.class);
      assertThat(winner.refusalOf(new Request.ListSlabs(token))).isEqualTo(Cause.FENCED);
    }
  }

  @Test
  void aDemandForTheLockReachesItsHolder() throws IOException {
    Caller holder = caller(1).locked();
    assertThat(caller(2).leased().refusalOf(new Request.Lock(true))).isEqualTo(Cause.FENCED);
    assertThat(holder.call(new Request.Renew(0, false, true, true), Reply.LeaseGrant.class).duty())
        .isEqualTo(Reply.LockDuty.YIELD);
  }

  @Test
  void anInterruptHarmsNoConnectionAndStaysPending() throws IOException {
    Thread.currentThread().interrupt();
    try {
      Caller caller = caller(1);
      caller.call(new Request.Follow(0, MILLISECONDS.toNanos(1)), Reply.Records.class);
      caller.read(caller.currentRead(false, BlockRef.of(1, BlockRef.SLAB_BYTES)));
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
  }

  @Test
  void aSilentBackEndIsGivenUpOn() throws IOException {
    Caller caller = caller(1);
    assertThatThrownBy(() -> pollUntilBroken(caller, MILLISECONDS.toNanos(10)))
        .isInstanceOf(UncheckedIOException.class);
  }

  @Test
  void closingEndsACallThatAnotherThreadMakes() throws IOException {
    Caller caller = caller(1);
    CompletableFuture<Reply> polling = inBackground(() -> pollUntilBroken(caller, PATIENCE));
    caller(2).call(new Request.Follow(0, MILLISECONDS.toNanos(20)));
    caller.close();
    assertThatThrownBy(polling::join).hasCauseInstanceOf(UncheckedIOException.class);
    assertThat(
            caller.fabric.readOneSided(
                new Request.Read(new long[0], new Request.Progress(0, 0, false))))
        .isNull();
  }

  /** Waits for records that never come. */
  static Reply pollUntilBroken(Caller caller, long patienceNanos) {
    try {
      Reply reply = null;
      for (long start = System.nanoTime(); System.nanoTime() - start < PATIENCE; ) {
        reply = caller.fabric.call(new Request.Follow(0, PATIENCE), patienceNanos);
      }
      return reply;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Test
  void aPrimaryThatHasStoppedAnswersNoRead() throws IOException {
    Caller caller = caller(1);
    Request.Read read = caller.currentRead(false, BlockRef.of(1, BlockRef.SLAB_BYTES));
    backend.primary.stop();
    assertThat(caller.fabric.readOneSided(read)).isNull();
    try {
      assertThat(caller.refusalOf(read)).isEqualTo(Cause.NOT_SERVING);
    } catch (UncheckedIOException e) {
      assertThat(e).hasMessageContaining("broke");
    }
  }
}
