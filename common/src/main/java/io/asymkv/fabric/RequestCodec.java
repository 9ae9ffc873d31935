package io.asymkv.fabric;

import io.asymkv.IncompatibleException;
import io.asymkv.fabric.Request.Append;
import io.asymkv.fabric.Request.Condition;
import io.asymkv.fabric.Request.Progress;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.Release;
import io.asymkv.format.Reservation;
import java.nio.ByteBuffer;

/** Requests as {@link Frame}s: a type, then the fields in the order of their record. */
public final class RequestCodec {
  /** "AsymKV" and two zeros. A hello begins with the same fields in every release. */
  private static final long MAGIC = 0x564b6d797341L;

  private static final int VERSION = 1;

  private RequestCodec() {}

  public static ByteBuffer encode(int id, Request request) {
    Encoder out = Frame.begin(id, 128 + bulkBytes(request));
    switch (request) {
      case Request.Hello r -> {
        out.putByte(1).putLong(MAGIC).putInt(VERSION).putLong(r.client()).putInt(r.partition());
        r.release().encode(out);
      }
      case Request.Upgrade _ -> out.putByte(25);
      case Request.Renew r -> {
        out.putByte(2).putLong(r.seen()).putBoolean(r.await()).putBoolean(r.folds());
        out.putBoolean(r.wantsExclusive());
      }
      case Request.RenewReadLease r -> {
        out.putByte(26).putLong(r.sequence()).putBoolean(r.holding()).putBoolean(r.everything());
        putProgress(out.putLongs(r.subjects()), r.progress());
      }
      case Request.Attach r -> out.putByte(20).putText(r.fabric()).putBytes(r.message());
      case Request.Goodbye _ -> out.putByte(3);
      case Append r -> {
        out.putByte(4).putLong(r.sequence()).putLong(r.retrySince()).putBytes(r.payload());
        r.space().encode(out);
        out.putBoolean(r.onlyFrees()).putLongs(r.written());
        Condition condition = r.condition();
        out.putLongs(condition.read()).putLong(condition.position()).putLong(condition.before());
        Request.TurnWanted turn = r.ifRefused();
        if (turn != null) {
          putProgress(out.putLong(turn.nanos()), turn.progress());
        }
      }
      case Request.Turn r -> out.putByte(5).putLong(r.nanos());
      case Request.Stamp r -> out.putByte(6).putLong(r.time());
      case Request.Read r -> putProgress(out.putByte(7).putLongs(r.blocks()), r.progress());
      case Request.HoldFolds r -> out.putByte(8).putLong(r.nanos());
      case Request.Follow r -> out.putByte(9).putLong(r.position()).putLong(r.waitNanos());
      case Request.Lock r -> out.putByte(10).putBoolean(r.demand());
      case Request.Unlock _ -> out.putByte(11);
      case Request.ReserveSlabs r -> out.putByte(12).putLong(r.token()).putInt(r.count());
      case Request.AppendFold r ->
          putProgress(
              out.putByte(13).putLong(r.token()).putBytes(r.record().payload()), r.progress());
      case Request.Repair r -> out.putByte(15).putLong(r.block());
      case Request.ListSlabs r -> out.putByte(14).putLong(r.token());
      case Request.Pin r ->
          putProgress(out.putByte(21).putLong(r.id()).putLong(r.subject()), r.progress());
      case Request.NarrowPin r -> out.putByte(22).putLong(r.id()).putLong(r.position());
      case Request.Unpin r -> out.putByte(23).putLong(r.id());
      case Request.ListPins r -> out.putByte(24).putLong(r.token()).putBoolean(r.binding());
    }
    return Frame.seal(out);
  }

  /** Reads the frame at the start of an array, or throws a {@link StoreException}. */
  public static Request decode(byte[] frame) {
    Decoder in = Frame.open(frame);
    int type = in.getByte();
    return switch (type) {
      case 1 -> getHello(in);
      case 2 ->
          new Request.Renew(
              in.getLong(),
              in.getBoolean(),
              in.getBoolean(),
              in.remaining() == 0 || in.getBoolean());
      case 3 -> new Request.Goodbye();
      case 4 ->
          new Append(
              in.getLong(),
              in.getLong(),
              in.getBytes(),
              Reservation.decode(in),
              in.getBoolean(),
              in.getLongs(),
              new Condition(in.getLongs(), in.getLong(), in.getLong()),
              in.remaining() == 0 ? null : new Request.TurnWanted(in.getLong(), getProgress(in)));
      case 5 -> new Request.Turn(in.getLong());
      case 6 -> new Request.Stamp(in.getLong());
      case 7 -> new Request.Read(in.getLongs(), getProgress(in));
      case 8 -> new Request.HoldFolds(in.getLong());
      case 9 -> new Request.Follow(in.getLong(), in.getLong());
      case 10 -> new Request.Lock(in.getBoolean());
      case 11 -> new Request.Unlock();
      case 12 -> new Request.ReserveSlabs(in.getLong(), in.getInt());
      case 13 ->
          new Request.AppendFold(in.getLong(), new FoldRecord(in.getBytes()), getProgress(in));
      case 14 -> new Request.ListSlabs(in.getLong());
      case 15 -> new Request.Repair(in.getLong());
      case 20 -> new Request.Attach(in.getText(), in.getBytes());
      case 21 -> new Request.Pin(in.getLong(), in.getLong(), getProgress(in));
      case 22 -> new Request.NarrowPin(in.getLong(), in.getLong());
      case 23 -> new Request.Unpin(in.getLong());
      case 24 -> new Request.ListPins(in.getLong(), in.getBoolean());
      case 25 -> new Request.Upgrade();
      case 26 ->
          new Request.RenewReadLease(
              in.getLong(), in.getBoolean(), in.getBoolean(), in.getLongs(), getProgress(in));
      default -> throw new IncompatibleException("The request type " + type + " is unknown.");
    };
  }

  private static int bulkBytes(Request request) {
    return switch (request) {
      case Append r ->
          r.payload().length + Long.BYTES * (r.written().length + r.condition().read().length);
      case Request.AppendFold r -> r.record().payload().length;
      case Request.Read r -> Long.BYTES * r.blocks().length;
      default -> 0;
    };
  }

  private static Request.Hello getHello(Decoder in) {
    if (in.getLong() != MAGIC) {
      throw new IncompatibleException("The caller does not speak AsymKV's protocol.");
    }
    int version = in.getInt();
    long client = in.getLong();
    int partition = in.getInt();
    if (version != VERSION) {
      throw Release.tooNew("The front-end's protocol", version, in);
    }
    return new Request.Hello(client, partition, Release.decode(in));
  }

  /** It is always a request's last field, so release 1 passes over what it does not know of it. */
  private static void putProgress(Encoder out, Progress progress) {
    out.putLong(progress.replayed())
        .putLong(progress.applied())
        .putBoolean(progress.wantsRecords())
        .putBoolean(progress.wantsFolds());
  }

  private static Progress getProgress(Decoder in) {
    return new Progress(
        in.getLong(), in.getLong(), in.getBoolean(), in.remaining() > 0 && in.getBoolean());
  }
}
