package io.asymkv;

import static io.asymkv.Fixtures.await;
import static io.asymkv.Fixtures.bytes;
import static io.asymkv.Fixtures.elsewhere;
import static io.asymkv.Fixtures.fill;
import static io.asymkv.Fixtures.inParallel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.backend.primary.Primary;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.frontend.tcp.TcpFabric;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Replies that are lost, late or never come, and callers who are interrupted. */
class NetworkFaultTest {
  private static final Duration PATIENT = Duration.ofSeconds(60);

  @TempDir Path directory;

  private volatile SmallStore backend;
  private Tap tap;

  @BeforeEach
  void start() {
    backend = new SmallStore(directory);
    tap = new Tap(backend.address());
  }

  @AfterEach
  void stop() {
    backend.close();
  }

  private void restart() {
    backend.close();
    LogSizes unused = LogSizes.STANDARD;
    backend =
        new SmallStore(directory, unused, DataGrowth.LARGEST_LIMIT_BYTES, backend.address().port());
  }

  @Test
  void anIncrementWhoseReplyIsLostToARestartAppliesOnceWithItsResult() {
    try (Store store = tap.connect(PATIENT)) {
      Table table = store.table("t");
      AtomicBoolean lose = new AtomicBoolean(true);
      tap.handler =
          (request, fabric, patience) -> {
            Reply reply = fabric.call(request, patience);
            if (reply instanceof Reply.Appended && lose.getAndSet(false)) {
              restart();
              throw new IOException("the reply is lost");
            }
            return reply;
          };
      assertThat(table.increment(bytes("n"), 5)).isEqualTo(5);
      assertThat(lose).isFalse();
      assertThat(table.get(bytes("n"))).isEqualTo(bytes(5));
    }
  }

  @Test
  void aLateReplyLeavesNoStaleBlockInTheCache() {
    try (Store writer = backend.connect();
        Store reader = tap.connect(PATIENT)) {
      fill(writer, writer.table("t"), 1, 1);
      writer.check();
      Table table = reader.table("t");
      CompletableFuture<Void> fetched = new CompletableFuture<>();
      CompletableFuture<Void> deliver = new CompletableFuture<>();
      tap.handler =
          (request, fabric, patience) -> {
            Reply reply = fabric.call(request, patience);
            boolean isLeaf =
                reply instanceof Reply.Data data
                    && data.blocks().stream().anyMatch(b -> b.length >= 4096);
            if (isLeaf && fetched.complete(null)) {
              deliver.join();
            }
            return reply;
          };
      CompletableFuture<byte[]> slow = table.getAsync(bytes(0));
      fetched.join();
      writer.table("t").put(bytes(0), bytes("new"));
      // The reader folds, and so learns of the change over another link while the reply is held.
      writer.close();
      await("the reader has folded", () -> reader.statistics().isExclusive());
      reader.check();
      deliver.complete(null);
      slow.join();
      assertThat(table.get(bytes(0))).isEqualTo(bytes("new"));
    }
  }

  @Test
  void aConnectionThatGoesSilentIsReplacedAfterOneLease() throws IOException {
    try (Store store = tap.connect(PATIENT);
        ServerSocket mute = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      Table table = store.table("t");
      AtomicLong waitedAtMost = new AtomicLong();
      tap.handler =
          (request, fabric, patience) -> {
            if (request instanceof Request.Append && waitedAtMost.compareAndSet(0, patience)) {
              try (Fabric silent =
                  TcpFabric.connect(new Address("127.0.0.1", mute.getLocalPort()), patience)) {
                return silent.call(request, patience);
              }
            }
            return fabric.call(request, patience);
          };
      table.put(bytes("k"), bytes("v"));
      assertThat(waitedAtMost).hasValue(Primary.DEFAULT_LEASE_NANOS);
      assertThat(table.get(bytes("k"))).isEqualTo(bytes("v"));
    }
  }

  @Test
  void aWriteSaysWhetherItMayStillHappen() {
    try (Store store = tap.connect(Duration.ofSeconds(2))) {
      Table table = store.table("t");
      Tap.Handler healthy = tap.handler;
      tap.handler =
          (request, fabric, patience) -> {
            Reply reply = fabric.call(request, patience);
            if (reply instanceof Reply.Appended) {
              throw new IOException("the reply is lost");
            }
            return reply;
          };
      assertThatThrownBy(() -> table.put(bytes("sent"), bytes(1)))
          .isInstanceOf(OutcomeUnknownException.class)
          .hasMessageContaining("the reply is lost");
      assertThatThrownBy(() -> table.putAsync(bytes("queued"), bytes(1)).join())
          .hasCauseInstanceOf(UnavailableException.class);
      tap.handler = healthy;
      assertThat(table.getAll(List.of(bytes("sent"), bytes("queued"))))
          .containsExactly(bytes(1), null);
    }
  }

  @Test
  void aWriteWhoseRetryIsRefusedStillShowsInLaterReads() {
    try (Store store = tap.connect(PATIENT)) {
      Table table = store.table("t");
      await("the front-end is exclusive", () -> store.statistics().isExclusive());
      Tap.Handler healthy = tap.handler;
      AtomicBoolean lost = new AtomicBoolean();
      tap.handler =
          (request, fabric, patience) -> {
            if (request instanceof Request.Hello && lost.get()) {
              throw new AuthenticationException("The secret has changed.");
            }
            Reply reply = fabric.call(request, patience);
            if (reply instanceof Reply.Appended) {
              lost.set(true);
              throw new IOException("the reply is lost");
            }
            return reply;
          };
      assertThatThrownBy(() -> table.put(bytes("k"), bytes(1)))
          .isInstanceOf(OutcomeUnknownException.class);
      tap.handler = healthy;
      assertThat(table.get(bytes("k"))).isEqualTo(bytes(1));
    }
  }

  @Test
  void anAddressWithNoBackEndIsNamed() {
    backend.close();
    assertThatThrownBy(() -> Store.connect("tcp://" + backend.address() + "?timeout=1s"))
        .isInstanceOf(UnavailableException.class)
        .hasMessageContaining("cannot connect to " + backend.address());
  }

  @Test
  void interruptingSomeCallersHarmsNoOthers(@TempDir Path embedded) {
    for (String url : List.of("tcp://" + backend.address(), "file:" + embedded)) {
      try (Store store = Store.connect(url + "?cache=0&timeout=60s")) {
        Table table = store.table("t");
        fill(store, table, 100, 10);
        AtomicBoolean done = new AtomicBoolean();
        CompletableFuture<Thread> victim = new CompletableFuture<>();
        CompletableFuture<Integer> interruptions = elsewhere(() -> suffer(table, victim, done));
        inParallel(
            3,
            thread -> {
              for (int i = 0; i < 300; i++) {
                victim.join().interrupt();
                table.put(bytes("mine" + thread), bytes(i));
                assertThat(table.get(bytes("mine" + thread))).isEqualTo(bytes(i));
                assertThat(table.get(bytes(i % 100))).hasSize(10);
              }
            });
        done.set(true);
        assertThat(interruptions.join()).isPositive();
        assertThat(store.check().problems()).isEmpty();
      }
    }
  }

  private static int suffer(Table table, CompletableFuture<Thread> self, AtomicBoolean done) {
    self.complete(Thread.currentThread());
    int interruptions = 0;
    while (!done.get()) {
      try {
        table.put(bytes("victim"), bytes(""));
        table.get(bytes(1));
      } catch (CallInterruptedException | OutcomeUnknownException e) {
        assertThat(Thread.interrupted()).isTrue();
        interruptions++;
      }
    }
    return interruptions;
  }
}
