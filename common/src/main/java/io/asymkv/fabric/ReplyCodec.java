package io.asymkv.fabric;

import io.asymkv.IncompatibleException;
import io.asymkv.fabric.Reply.Changes;
import io.asymkv.fabric.Reply.Data;
import io.asymkv.fabric.Reply.Header;
import io.asymkv.fabric.Reply.Replay;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.Limits;
import io.asymkv.format.LogRecord;
import io.asymkv.format.NameTable;
import io.asymkv.format.Release;
import java.nio.ByteBuffer;
import java.util.List;

/** Replies as {@link Frame}s: a type, then the fields in the order of their record. */
public final class ReplyCodec {
  /** The largest reply: the largest record, beside blocks and a name table. */
  public static final int MAX_BYTES = Limits.FRAME_BYTES + (20 << 20);

  private ReplyCodec() {}

  public static ByteBuffer encode(int id, Reply reply) {
    Encoder out = Frame.begin(id, 96 + (reply instanceof Data data ? blockBytes(data) : 0));
    switch (reply) {
      case Reply.Failure r -> out.putByte(1).putByte(r.cause().code()).putText(r.message());
      case Reply.Attached r -> out.putByte(20).putBytes(r.answer());
      case Reply.Done _ -> out.putByte(2);
      case Reply.Busy r -> out.putByte(3).putText(r.reason()).putBoolean(r.logged());
      case Reply.Welcome r -> {
        out.putByte(4).putLong(r.store()).putInt(r.epoch()).putLong(r.leaseNanos());
        out.putInt(r.maxRecordBytes()).putInt(r.maxFoldBytes());
        r.release().encode(out);
        out.putInt(r.level());
      }
      case Reply.LeaseGrant r -> {
        out.putByte(5).putLong(r.serial()).putInt(r.epoch()).putLong(r.leaseNanos());
        out.putBoolean(r.exclusive()).putLong(r.exclusiveFrom()).putByte(r.duty().code());
        out.putBoolean(r.soleWriter());
      }
      case Reply.ReadLeaseGrant r -> {
        out.putByte(13).putInt(r.epoch()).putLong(r.leaseNanos()).putLong(r.from());
        out.putList(r.notices(), notice -> out.putLong(notice.end()).putLongs(notice.written()));
        Data recent = r.recent();
        out.putBoolean(recent != null);
        if (recent != null) {
          putData(out, recent);
        }
      }
      case Reply.Lost r -> putData(out.putByte(14), r.missed());
      case Reply.Appended r ->
          out.putByte(6).putLong(r.position()).putLong(r.time()).putLong(r.previousEnd());
      case Data r -> putData(out.putByte(7), r);
      case Reply.Records r -> out.putByte(8).putList(r.records(), record -> record.encode(out));
      case Reply.Locked r -> out.putByte(9).putLong(r.token()).putLong(r.replayed());
      case Reply.Slabs r -> out.putByte(10).putList(r.slabs(), out::putInt);
      case Reply.ClaimedSlabs r -> out.putByte(11).putLong(r.poolBytes()).putLongs(r.claimed());
      case Reply.Pinned r -> {
        out.putByte(12)
            .putList(r.pins(), p -> out.putLong(p.subject()).putLong(p.from()).putLong(p.to()));
        out.putBoolean(r.tight());
      }
    }
    return Frame.seal(out);
  }

  /** Reads the frame at the start of an array, or throws a {@link StoreException}. */
  public static Reply decode(byte[] frame) {
    Decoder in = Frame.open(frame);
    int type = in.getByte();
    return switch (type) {
      case 1 -> new Reply.Failure(in.getChoice(Reply.Cause.values()), in.getText());
      case 2 -> new Reply.Done();
      case 3 -> new Reply.Busy(in.getText(), in.getBoolean());
      case 4 ->
          new Reply.Welcome(
              in.getLong(),
              in.getInt(),
              in.getLong(),
              in.getInt(),
              in.getInt(),
              Release.decode(in),
              in.remaining() == 0 ? Release.FIRST.level() : in.getInt());
      case 5 -> getLeaseGrant(in);
      case 6 -> new Reply.Appended(in.getLong(), in.getLong(), in.getLong());
      case 7 -> getData(in);
      case 8 -> new Reply.Records(in.getList(() -> LogRecord.decode(in)));
      case 9 -> new Reply.Locked(in.getLong(), in.getLong());
      case 10 -> new Reply.Slabs(in.getList(in::getInt));
      case 11 -> new Reply.ClaimedSlabs(in.getLong(), in.getLongs());
      case 20 -> new Reply.Attached(in.getBytes());
      case 12 ->
          new Reply.Pinned(
              in.getList(() -> new VersionRange(in.getLong(), in.getLong(), in.getLong())),
              in.getBoolean());
      case 13 ->
          new Reply.ReadLeaseGrant(
              in.getInt(),
              in.getLong(),
              in.getLong(),
              in.getList(() -> new Reply.Notice(in.getLong(), in.getLongs())),
              in.getBoolean() ? getData(in) : null);
      case 14 -> new Reply.Lost(getData(in));
      default -> throw new IncompatibleException("The reply type " + type + " is unknown.");
    };
  }

  private static Reply.LeaseGrant getLeaseGrant(Decoder in) {
    long serial = in.getLong();
    int epoch = in.getInt();
    long nanos = in.getLong();
    boolean exclusive = in.getBoolean();
    return new Reply.LeaseGrant(
        serial,
        epoch,
        nanos,
        exclusive,
        in.getLong(),
        in.getChoice(Reply.LockDuty.values()),
        in.remaining() == 0 ? exclusive : in.getBoolean());
  }

  private static int blockBytes(Data data) {
    int bytes = 0;
    for (byte[] block : data.blocks()) {
      bytes += Integer.BYTES + block.length;
    }
    return bytes;
  }

  /** It is always a reply's last field. Release 1 ends it before the fold records. */
  private static void putData(Encoder out, Data data) {
    Header header = data.header();
    out.putInt(header.epoch()).putLong(header.replayed()).putLong(header.folded());
    out.putLong(header.committed()).putLong(header.stamp()).putLong(header.now());
    out.putList(data.blocks(), out::putBytes);
    Changes changes = data.changes();
    out.putList(changes.replays(), r -> out.putLong(r.from()).putLong(r.to()).putLongs(r.blocks()));
    NameTable nameTable = changes.nameTable();
    out.putBoolean(nameTable != null);
    if (nameTable != null) {
      nameTable.encode(out);
    }
    out.putLong(changes.recordsFrom()).putList(changes.records(), record -> record.encode(out));
    for (Replay replay : changes.replays()) {
      FoldRecord fold = replay.fold();
      out.putBytes(fold == null ? new byte[0] : fold.payload());
    }
  }

  private static Data getData(Decoder in) {
    Header header =
        new Header(
            in.getInt(), in.getLong(), in.getLong(), in.getLong(), in.getLong(), in.getLong());
    List<byte[]> blocks = in.getList(in::getBytes);
    List<Replay> replays =
        in.getList(() -> new Replay(in.getLong(), in.getLong(), in.getLongs(), null));
    NameTable names = in.getBoolean() ? NameTable.decode(in) : null;
    Changes changes =
        new Changes(replays, names, in.getLong(), in.getList(() -> LogRecord.decode(in)));
    if (in.remaining() > 0) {
      replays.replaceAll(replay -> withFold(replay, in.getBytes()));
    }
    return new Data(header, blocks, changes);
  }

  private static Replay withFold(Replay replay, byte[] fold) {
    return fold.length == 0
        ? replay
        : new Replay(replay.from(), replay.to(), replay.blocks(), new FoldRecord(fold));
  }
}
