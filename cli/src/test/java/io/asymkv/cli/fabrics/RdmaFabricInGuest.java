package io.asymkv.cli.fabrics;

import static io.asymkv.cli.fabrics.Caller.PATIENCE;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.IncompatibleException;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.ExposedMemory;
import io.asymkv.fabric.PublishedHeader;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Transport;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Decoder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** The contract on soft-RoCE, and what only RDMA has. */
class RdmaFabricInGuest extends OneSidedContract {
  @Override
  String fabric() {
    return "rdma";
  }

  @Override
  String host() {
    return Guest.HOST;
  }

  @Override
  int rounds() {
    return 15;
  }

  @Override
  long shortLeaseNanos() {
    return SECONDS.toNanos(5);
  }

  @Test
  void theLockIsContendedForByCompareAndSwap() throws IOException {
    Caller holder = caller(1).locked();
    try (ByHand control = new ByHand(backend.address(), "rdma", 2);
        Transport.ClientEnd rival = control.attach(PATIENCE)) {
      assertThat(rival.claimLock(2, PATIENCE)).isFalse();
      holder.call(new Request.Unlock(), Reply.Done.class);
      assertThat(rival.claimLock(2, PATIENCE)).isTrue();
    }
    // That winner never comes for its fence, and must not keep the others out for good.
    long start = System.nanoTime();
    while (!(holder.call(new Request.Lock(false)) instanceof Reply.Locked)) {
      assertThat(System.nanoTime() - start).isLessThan(PATIENCE);
    }
  }

  @Test
  void anAddressWithNoRouteOrNoAnswerIsAnErrorWithinTheTimeout() throws IOException {
    for (String nowhere : List.of("198.51.100.1", "192.0.2.99")) {
      try (ByHand control =
          new ByHand(backend.address(), "rdma", 1) {
            @Override
            public Address address() {
              return new Address(nowhere, 1);
            }
          }) {
        long start = System.nanoTime();
        assertThatThrownBy(() -> control.attach(SECONDS.toNanos(1)))
            .isInstanceOf(IOException.class)
            .hasMessageContainingAll(nowhere, "route");
        assertThat(System.nanoTime() - start).isLessThan(SECONDS.toNanos(20));
      }
    }
  }

  @Test
  void anAddressThatNoDeviceServesIsAnErrorThatNamesTheRemedy() {
    try (SmallBackend local =
        new SmallBackend(directory.resolve("local"), "127.0.0.1", SmallBackend.LONG_LEASE_NANOS)) {
      assertThatThrownBy(() -> local.connect("rdma"))
          .isInstanceOf(IncompatibleException.class)
          .hasMessageContainingAll("No RDMA device serves 127.0.0.1", "rdma link");
    }
  }

  /** More than 2 GiB, in windows of which all but the first and the last are the same memory. */
  private record LargePool(
      MemorySegment first, MemorySegment middle, MemorySegment last, MemorySegment lockWord)
      implements ExposedMemory {
    static final long WINDOW_BYTES = 32L << 20;
    static final long BYTES = 66 * WINDOW_BYTES;

    @Override
    public Path file() {
      return Path.of("large");
    }

    @Override
    public long fileOffset() {
      return 0;
    }

    @Override
    public long dataBytes() {
      return BYTES;
    }

    @Override
    public MemorySegment dataFrom(long offset) {
      MemorySegment window =
          offset < WINDOW_BYTES ? first : offset < BYTES - WINDOW_BYTES ? middle : last;
      return window.asSlice(offset % WINDOW_BYTES);
    }
  }

  @Test
  void aReadSpansRegionsBeyondWhatAnIntCanAddress() throws IOException {
    long window = LargePool.WINDOW_BYTES;
    long[] offsets = {LargePool.BYTES - 32, window - 32, window, LargePool.BYTES - window};
    Transport rdma = Transport.named("rdma");
    try (Arena arena = Arena.ofShared()) {
      LargePool pool =
          new LargePool(
              arena.allocate(window, 4096),
              arena.allocate(window, 4096),
              arena.allocate(window, 4096),
              arena.allocate(JAVA_LONG));
      new PublishedHeader(2, new Reply.Header(1, 0, 0, 0, 0, 0), LargePool.BYTES)
          .store(pool.dataFrom(PublishedHeader.OFFSET));
      for (int i = 0; i < offsets.length; i++) {
        pool.dataFrom(offsets[i]).set(JAVA_BYTE, 31, (byte) (i + 1));
      }
      try (Transport.Acceptor door = rdma.open(pool);
          Transport.ServerEnd lane = door.admit(InetAddress.getByName(host()));
          ByHand control =
              new ByHand(backend.address(), "rdma", 1) {
                @Override
                public Decoder ask(byte[] message, long patienceNanos) throws IOException {
                  return new Decoder(lane.answer(new Decoder(message)));
                }
              }) {
        CompletableFuture<Void> accepted = inBackground(() -> accept(lane));
        try (Transport.ClientEnd attachment = control.attach(PATIENCE)) {
          accepted.join();
          long[] blocks = Arrays.stream(offsets).map(offset -> BlockRef.of(1, offset)).toArray();
          Reply.Data data =
              attachment.read(new Request.Read(blocks, new Request.Progress(0, 0, true)), PATIENCE);
          assertThat(data.blocks())
              .extracting(block -> (int) block[31])
              .containsExactly(1, 2, 3, 4);
        }
      }
    }
  }

  private static Void accept(Transport.ServerEnd lane) {
    try {
      lane.awaitFrontEnd(PATIENCE);
      return null;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
