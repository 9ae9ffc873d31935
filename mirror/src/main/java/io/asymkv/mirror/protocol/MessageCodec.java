package io.asymkv.mirror.protocol;

import io.asymkv.IncompatibleException;
import io.asymkv.StoreException;
import io.asymkv.backend.pool.EpochHistory;
import io.asymkv.backend.pool.FullCopyStart;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Positions;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.CopyId;
import io.asymkv.fabric.Frame;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Release;
import java.nio.ByteBuffer;
import java.util.List;

/** Messages as {@link Frame}s: a type, then the fields in the order of their record. */
public final class MessageCodec {
  /** The type of a hello, which no front-end's request has. */
  public static final int HELLO = 64;

  /** Where a frame has its type. */
  public static final int TYPE_OFFSET = 12;

  /** "AsymKVnd". A hello begins with the same fields in every release. */
  private static final long MAGIC = 0x646e564b6d797341L;

  private static final int VERSION = 1;

  private MessageCodec() {}

  public static ByteBuffer encode(Message message) {
    Encoder out = Frame.begin(Frame.NO_ID, 32 + bulkBytes(message));
    switch (message) {
      case Message.Hello m -> {
        out.putByte(HELLO).putLong(MAGIC).putInt(VERSION).putLong(m.cluster()).putText(m.node());
        m.release().encode(out);
      }
      case Message.Welcome m -> out.putByte(65).putLong(m.wallMillis());
      case Message.Refusal m -> out.putByte(66).putText(m.reason());
      case Message.AskReport m -> out.putByte(67).putBoolean(m.digests());
      case Message.Report m -> {
        out.putByte(68).putLong(m.process()).putLong(m.cluster());
        out.putList(m.copies(), copy -> copy.encode(out));
        m.release().encode(out);
        out.putLong(m.clockOffsetMillis());
        m.copies().forEach(copy -> copy.encodeRest(out));
      }
      case Message.AskConfig _ -> out.putByte(69);
      case Message.Config m -> m.config().encode(out.putByte(70));
      case Message.AskHistory m -> out.putByte(71).putInt(m.partition()).putInt(m.epoch());
      case Message.History m -> {
        m.epochs().encode(out.putByte(72));
        out.putLong(m.leaseNanos()).putLong(m.tails().op()).putLong(m.tails().mem());
      }
      case Message.Follow m -> {
        m.copy().encode(out.putByte(73).putInt(m.partition()).putInt(m.epoch()));
        out.putByte(m.log().code()).putLong(m.position());
      }
      case Message.Batch m ->
          out.putByte(74).putLong(m.committed()).putList(m.records(), record -> record.encode(out));
      case Message.Ack m -> out.putByte(75).putLong(m.held()).putBoolean(m.whole());
      case Message.Behind _ -> out.putByte(76);
      case Message.AskStart m -> out.putByte(77).putInt(m.partition()).putInt(m.epoch());
      case Message.Start m ->
          out.putByte(78).putLong(m.start().dataBytes()).putBytes(m.start().checkpoint());
      case Message.AskData m -> {
        out.putByte(79).putInt(m.partition()).putInt(m.epoch());
        out.putLong(m.offset()).putInt(m.length());
      }
      case Message.AskBlock m -> {
        out.putByte(80).putInt(m.partition()).putInt(m.epoch());
        out.putLong(m.block()).putLong(m.replayed());
      }
      case Message.Data m ->
          out.putByte(81).putBytes(m.bytes()).putLong(m.opCommitted()).putLong(m.memCommitted());
      case Message.AskRecord m ->
          out.putByte(82).putInt(m.partition()).putByte(m.log().code()).putLong(m.position());
    }
    return Frame.seal(out);
  }

  /** Reads the frame at the start of an array, or throws a {@link StoreException}. */
  public static Message decode(byte[] frame) {
    Decoder in = Frame.open(frame);
    int type = in.getByte();
    return switch (type) {
      case HELLO -> getHello(in);
      case 65 -> new Message.Welcome(in.remaining() == 0 ? Message.Welcome.NO_CLOCK : in.getLong());
      case 66 -> new Message.Refusal(in.getText());
      case 67 -> new Message.AskReport(in.getBoolean());
      case 68 -> getReport(in);
      case 69 -> new Message.AskConfig();
      case 70 -> new Message.Config(ClusterConfig.decode(in));
      case 71 -> new Message.AskHistory(in.getInt(), in.getInt());
      case 72 ->
          new Message.History(
              EpochHistory.decode(in), in.getLong(), new Positions(in.getLong(), in.getLong()));
      case 73 ->
          new Message.Follow(in.getInt(), in.getInt(), CopyId.decode(in), getLog(in), in.getLong());
      case 74 -> new Message.Batch(in.getLong(), in.getList(() -> LogRecord.decode(in)));
      case 75 -> new Message.Ack(in.getLong(), in.getBoolean());
      case 76 -> new Message.Behind();
      case 77 -> new Message.AskStart(in.getInt(), in.getInt());
      case 78 -> new Message.Start(new FullCopyStart(in.getLong(), in.getBytes()));
      case 79 -> new Message.AskData(in.getInt(), in.getInt(), in.getLong(), in.getInt());
      case 80 -> new Message.AskBlock(in.getInt(), in.getInt(), in.getLong(), in.getLong());
      case 81 -> new Message.Data(in.getBytes(), in.getLong(), in.getLong());
      case 82 -> new Message.AskRecord(in.getInt(), getLog(in), in.getLong());
      default -> throw new IncompatibleException("The message type " + type + " is unknown.");
    };
  }

  private static int bulkBytes(Message message) {
    int bytes = message instanceof Message.Data data ? data.bytes().length : 0;
    if (message instanceof Message.Batch batch) {
      for (LogRecord record : batch.records()) {
        bytes += LogRecord.HEADER_BYTES + Integer.BYTES + record.payload().length;
      }
    }
    return bytes;
  }

  private static LogKind getLog(Decoder in) {
    return in.getChoice(LogKind.values());
  }

  private static Message.Report getReport(Decoder in) {
    long process = in.getLong();
    long cluster = in.getLong();
    List<CopyReport> copies = in.getList(() -> CopyReport.decode(in));
    if (in.remaining() == 0) {
      return new Message.Report(process, cluster, copies, Release.FIRST, 0);
    }
    Release release = Release.decode(in);
    long clockOffsetMillis = in.getLong();
    copies.replaceAll(copy -> copy.withRest(in));
    return new Message.Report(process, cluster, copies, release, clockOffsetMillis);
  }

  private static Message.Hello getHello(Decoder in) {
    if (in.getLong() != MAGIC) {
      throw new IncompatibleException("The caller is no AsymKV node.");
    }
    int version = in.getInt();
    long cluster = in.getLong();
    String node = in.getText();
    if (version != VERSION) {
      throw Release.tooNew("The caller's protocol", version, in);
    }
    return new Message.Hello(cluster, node, Release.decode(in));
  }
}
