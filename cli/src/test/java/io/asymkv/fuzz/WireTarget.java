package io.asymkv.fuzz;

import static io.asymkv.fuzz.Fuzz.require;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.StoreException;
import io.asymkv.backend.medium.Media;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolIdentity;
import io.asymkv.backend.server.FrontEndConnection;
import io.asymkv.backend.server.LonePartition;
import io.asymkv.fabric.Frame;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.ReplyCodec;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Request.Condition;
import io.asymkv.fabric.Request.Progress;
import io.asymkv.fabric.RequestCodec;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Reservation;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Two front-ends say anything to a real primary. Each request must get one reply, the back-end must
 * go on, and after a crash it must come back with all that it acknowledged.
 *
 * <p>An input is a run of steps: flags(1) length(1) body. Each body gets a frame with the right
 * checksum. The flags choose the connection, whether the back-end may work before the next step,
 * and how much time passes.
 */
public final class WireTarget {
  private static final LogSizes TINY_LOGS = new LogSizes(20 << 10, 20 << 10);
  private static final long LIMIT_BYTES = 32 << 20;
  private static final long LEASE_NANOS = MILLISECONDS.toNanos(100);
  private static final int FRAME_HEADER_BYTES = 12;
  private static final int SECOND_CONNECTION = 1;
  private static final int BACK_TO_BACK = 2;

  private final SteppedHost host = new SteppedHost();
  private final Media media =
      new Media(
          new HeapMedium(),
          new HeapMedium(),
          new HeapMedium(),
          List.of(new HeapMedium(), new HeapMedium()),
          () -> {});
  private final List<Reply> replies = new ArrayList<>();
  private final List<Request.Append> appends = new ArrayList<>();
  private final Map<Long, Long> acknowledged = new HashMap<>();
  private int requests;

  private WireTarget() {}

  public static void fuzzerTestOneInput(byte[] input) {
    new WireTarget().run(new Decoder(input));
  }

  private void run(Decoder steps) {
    Pool.format(media, PoolIdentity.lone(host), TINY_LOGS);
    LonePartition partition = new LonePartition(host, media, LIMIT_BYTES, LEASE_NANOS);
    List<FrontEndConnection> connections =
        List.of(
            new FrontEndConnection(partition, "one"), new FrontEndConnection(partition, "other"));
    while (steps.remaining() >= 2) {
      int flags = steps.getByte();
      int length = steps.getByte();
      byte[] body = steps.getRaw(Math.min(length, steps.remaining()));
      byte[] frame = bytes(Frame.seal(Frame.begin(1, length).putRaw(body, 0, body.length)));
      FrontEndConnection connection = connections.get(flags & SECOND_CONNECTION);
      readAsReply(frame);
      submit(connection, frame);
      if ((flags & BACK_TO_BACK) == 0) {
        connection.flush();
        host.step(MILLISECONDS.toNanos(flags >> 2));
      }
    }
    host.step(LEASE_NANOS);
    if (partition.pool().failure().isDone()) {
      throw new AssertionError("The back-end has stopped.", partition.pool().failure().join());
    }
    require(replies.size() == requests, "each request has one reply");
    for (Reply reply : replies) {
      ByteBuffer frame = ReplyCodec.encode(1, reply);
      require(ReplyCodec.encode(1, ReplyCodec.decode(bytes(frame))).equals(frame), "a round trip");
      require(
          !(reply instanceof Reply.Failure failure && failure.cause() == Reply.Cause.DAMAGE),
          "a sound pool reports no damage");
    }
    crashAndRecover();
  }

  private static void readAsReply(byte[] frame) {
    try {
      ReplyCodec.decode(frame);
    } catch (StoreException refused) {
      // Any other exception is a finding.
    }
  }

  private void submit(FrontEndConnection connection, byte[] frame) {
    Request request;
    try {
      request = RequestCodec.decode(frame);
    } catch (StoreException refused) {
      return;
    }
    requests++;
    if (request instanceof Request.Append append) {
      appends.add(append);
    }
    connection.submit(
        request,
        reply -> {
          replies.add(reply);
          if (reply instanceof Reply.Appended done && request instanceof Request.Append append) {
            acknowledged.put(done.position(), append.sequence());
          }
        });
  }

  private void crashAndRecover() {
    Pool pool = new LonePartition(new SteppedHost(), media, LIMIT_BYTES, LEASE_NANOS).pool();
    acknowledged.forEach(
        (position, sequence) -> {
          if (position >= pool.reader(LogKind.OP).start()) {
            LogRecord record = pool.reader(LogKind.OP).read(position, position + 1, 0).getFirst();
            // Appends with one sequence number are tries of one write, and any may have got in.
            require(
                record.sequence() == sequence
                    && appends.stream()
                        .anyMatch(
                            sent ->
                                sent.sequence() == sequence
                                    && Arrays.equals(sent.payload(), record.payload())),
                "an acknowledged write survives");
          }
        });
  }

  /** A front-end's whole life, and one of each reply. */
  static List<byte[]> seeds() {
    long token = (1L << Integer.SIZE) + 1;
    long block = BlockRef.of(3, BlockRef.SLAB_BYTES);
    FoldRecord.Writer first = new FoldRecord.Writer();
    first.claim(1);
    first.block(block);
    first.store(8, new byte[16], 8, 8);
    first.copy(16, 8, LogRecord.HEADER_BYTES);
    first.bind("name", new byte[4]);
    FoldRecord.Writer second = new FoldRecord.Writer();
    second.release(1);
    int folded = LogRecord.footprint(16);
    List<Request> life =
        List.of(
            new Request.Hello(7, 0),
            new Request.Renew(0, false, true, true),
            append(1),
            new Request.Lock(true),
            new Request.ReserveSlabs(token, 2),
            new Request.AppendFold(token, first.finish(folded, 64), Progress.NOTHING),
            new Request.Read(new long[] {block}, new Progress(0, 0, true)),
            new Request.Turn(1000),
            append(2),
            new Request.Follow(0, 1000),
            new Request.Stamp(1001),
            new Request.HoldFolds(0),
            new Request.ListSlabs(token + 1),
            new Request.AppendFold(token + 1, second.finish(folded, 0), Progress.NOTHING),
            new Request.Unlock(),
            new Request.Goodbye());
    Encoder alone = new Encoder(1024);
    Encoder rivals = new Encoder(1024);
    for (Request request : life) {
      addStep(alone, 0, RequestCodec.encode(1, request));
      addStep(rivals, 0, RequestCodec.encode(1, request));
      Request rival = request instanceof Request.Hello ? new Request.Hello(8, 0) : request;
      addStep(rivals, SECOND_CONNECTION, RequestCodec.encode(1, rival));
    }
    WireTarget sample = new WireTarget();
    byte[] script = alone.finish();
    sample.run(new Decoder(script));
    require(
        sample.replies.stream().noneMatch(Reply.Failure.class::isInstance),
        "the seed gets past every check: " + sample.replies);
    Encoder answers = new Encoder(1024);
    sample.replies.forEach(reply -> addStep(answers, 0, ReplyCodec.encode(1, reply)));
    return List.of(script, rivals.finish(), answers.finish());
  }

  private static Request append(long sequence) {
    return new Request.Append(
        sequence,
        Request.Append.FIRST_TRY,
        new byte[16],
        new Reservation(4, 1),
        false,
        new long[] {sequence},
        Condition.NONE,
        null);
  }

  private static void addStep(Encoder steps, int flags, ByteBuffer frame) {
    int length = Math.min(frame.remaining() - FRAME_HEADER_BYTES, 255);
    steps.putByte(flags).putByte(length).putRaw(bytes(frame), FRAME_HEADER_BYTES, length);
  }

  private static byte[] bytes(ByteBuffer frame) {
    byte[] bytes = new byte[frame.remaining()];
    frame.duplicate().get(bytes);
    return bytes;
  }
}
