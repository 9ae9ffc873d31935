package io.asymkv.backend.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolIdentity;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.Frame;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Cause;
import io.asymkv.fabric.ReplyCodec;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.RequestCodec;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Bytes;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.Limits;
import io.asymkv.format.Reservation;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The back-end as a front-end meets it on the wire, also a front-end that is wrong. */
class ProtocolTest {
  private static final long[] NONE = new long[0];

  @TempDir Path directory;

  private LonePartition partition;
  private TcpServer server;

  @BeforeEach
  void start() {
    LogSizes small = new LogSizes(1 << 20, 1 << 20);
    Media media =
        PoolDirectory.open(
            directory, blank -> Pool.format(blank, PoolIdentity.lone(Host.SYSTEM), small));
    partition =
        new LonePartition(Host.SYSTEM, media, DataGrowth.LARGEST_LIMIT_BYTES, Signal.FOREVER);
    server = new TcpServer(new Address("127.0.0.1", 0), partition, Trust.NONE, (_, _) -> {});
  }

  @AfterEach
  void stop() {
    assertThat(partition.pool().failure()).isNotDone();
    partition.close();
    server.close();
  }

  @Test
  void pipelinedRequestsAreAllAnsweredUnderTheirIds() throws IOException {
    try (Caller caller = new Caller(1)) {
      for (int id = 1; id <= 500; id++) {
        caller.write(RequestCodec.encode(id, new Request.Stamp(0)));
      }
      Set<Integer> answered = new HashSet<>();
      for (int i = 0; i < 500; i++) {
        answered.add(Frame.id(caller.readFrame()));
      }
      assertThat(answered).hasSize(500);
    }
  }

  @Test
  void anOversizedOrDamagedFrameEndsOnlyItsConnection() throws IOException {
    ByteBuffer oversized = ByteBuffer.allocate(4).order(ByteOrder.LITTLE_ENDIAN);
    ByteBuffer damaged = RequestCodec.encode(1, append(1));
    damaged.put(30, (byte) (damaged.get(30) ^ 1));
    Map<String, ByteBuffer> frames =
        Map.of("the limit is", oversized.putInt(0, Limits.FRAME_BYTES + 1), "checksum", damaged);
    for (Map.Entry<String, ByteBuffer> frame : frames.entrySet()) {
      try (Caller caller = new Caller(1)) {
        caller.write(frame.getValue());
        assertThat(ReplyCodec.decode(caller.readFrame()).toString()).contains(frame.getKey());
        assertThat(caller.in.read()).isEqualTo(-1);
      }
    }
    assertThat(partition.pool().reader(LogKind.OP).tail()).isZero();
  }

  @Test
  void aRetriedAppendIsTakenOnceAndGetsItsFirstAnswer() throws IOException {
    try (Caller first = new Caller(1);
        Caller again = new Caller(1)) {
      Reply taken = first.call(append(1));
      assertThat(again.call(append(1).asRetry(0)))
          .isEqualTo(taken)
          .isInstanceOf(Reply.Appended.class);
    }
  }

  @Test
  void readsOutsideTheDataAreaAreRefused() throws IOException {
    try (Caller caller = new Caller(1)) {
      for (long block : new long[] {0, -1, BlockRef.of(1, 64), BlockRef.of(1, 1L << 40)}) {
        Reply reply = caller.call(new Request.Read(new long[] {block}, Request.Progress.NOTHING));
        assertRefused(reply, Cause.INVALID, "not in the pool");
      }
    }
  }

  @Test
  void onlyTheNewestFenceOpensTheMemLog() throws IOException {
    try (Caller one = new Caller(1);
        Caller other = new Caller(2)) {
      long old = one.lock();
      other.call(new Request.Renew(0, false, true, true));
      assertRefused(other.call(new Request.Lock(false)), Cause.FENCED, "writer lock");
      one.call(new Request.Goodbye());
      long token = other.lock();
      assertRefused(one.commit(old, 0, _ -> {}), Cause.FENCED, "writer lock");
      assertThat(other.commit(token, 0, _ -> {})).isInstanceOf(Reply.Data.class);
      assertRefused(other.commit(token, 0, _ -> {}), Cause.FENCED, "writer lock");
    }
  }

  @Test
  void aTransactionThatReachesTooFarIsRefusedWhole() throws IOException {
    try (Caller caller = new Caller(1)) {
      long token = caller.lock();
      int slab = ((Reply.Slabs) caller.call(new Request.ReserveSlabs(token, 1))).slabs().getFirst();
      long block = BlockRef.of(1, (long) slab * BlockRef.SLAB_BYTES);
      Consumer<FoldRecord.Writer> begin =
          writer -> {
            writer.claim(slab);
            writer.block(block);
          };
      Map<String, Consumer<FoldRecord.Writer>> faults =
          Map.of(
              "names no block", writer -> writer.block(BlockRef.of(1, 0)),
              "outside the claimed slabs", writer -> writer.block(block),
              "not granted", writer -> writer.claim(slab + 1),
              "not claimed", writer -> writer.release(slab),
              "leaves its block", begin.andThen(writer -> writer.store(8, new byte[64], 8, 32)),
              "refers to the op log", begin.andThen(writer -> writer.copy(0, 8, 1000)));
      for (Map.Entry<String, Consumer<FoldRecord.Writer>> fault : faults.entrySet()) {
        assertRefused(caller.commit(token, 0, fault.getValue()), Cause.INVALID, fault.getKey());
      }
      assertRefused(caller.commit(token, 4096, begin), Cause.INVALID, "not committed");
      assertThat(partition.pool().reader(LogKind.MEM).tail()).isZero();
    }
  }

  static Request.Append append(long sequence) {
    return new Request.Append(
        sequence,
        Request.Append.FIRST_TRY,
        new byte[20],
        Reservation.NONE,
        false,
        NONE,
        Request.Condition.NONE,
        null);
  }

  private static void assertRefused(Reply reply, Cause cause, String words) {
    assertThat(reply).isInstanceOf(Reply.Failure.class);
    assertThat(((Reply.Failure) reply).cause()).isEqualTo(cause);
    assertThat(((Reply.Failure) reply).message()).contains(words);
  }

  private final class Caller implements AutoCloseable {
    final Socket socket =
        new Socket(java.net.InetAddress.getLoopbackAddress(), server.address().port());
    final InputStream in = socket.getInputStream();

    Caller(long client) throws IOException {
      socket.setSoTimeout(60_000);
      assertThat(call(new Request.Hello(client, 0))).isInstanceOf(Reply.Welcome.class);
    }

    void write(ByteBuffer frame) throws IOException {
      byte[] bytes = new byte[frame.remaining()];
      frame.get(bytes);
      socket.getOutputStream().write(bytes);
    }

    byte[] readFrame() throws IOException {
      byte[] length = in.readNBytes(Integer.BYTES);
      byte[] frame = Arrays.copyOf(length, Bytes.getInt(length, 0));
      in.readNBytes(frame, Integer.BYTES, frame.length - Integer.BYTES);
      return frame;
    }

    Reply call(Request request) throws IOException {
      Reply reply;
      do {
        write(RequestCodec.encode(1, request));
        reply = ReplyCodec.decode(readFrame());
      } while (reply instanceof Reply.Busy);
      return reply;
    }

    long lock() throws IOException {
      call(new Request.Renew(0, false, true, true));
      return ((Reply.Locked) call(new Request.Lock(false))).token();
    }

    Reply commit(long token, long folded, Consumer<FoldRecord.Writer> entries) throws IOException {
      FoldRecord.Writer writer = new FoldRecord.Writer();
      entries.accept(writer);
      return call(
          new Request.AppendFold(token, writer.finish(folded, 0), Request.Progress.NOTHING));
    }

    @Override
    public void close() throws IOException {
      socket.close();
    }
  }
}
