package io.asymkv.cli.fabrics;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.format.BlockRef;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.Reservation;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A front-end that makes its requests by hand, and sends one again while it is told to wait. */
final class Caller implements AutoCloseable {
  static final long PATIENCE = SECONDS.toNanos(120);
  static final int BLOCK_CLASS = BlockRef.classFor(32 << 10);
  static final int BLOCK_BYTES = BlockRef.classCapacity(BLOCK_CLASS);

  final Fabric fabric;
  final Reply.Welcome welcome;
  private long token;

  Caller(Fabric fabric, long client) {
    this.fabric = fabric;
    this.welcome = call(new Request.Hello(client, 0), Reply.Welcome.class);
  }

  Reply call(Request request) {
    long deadline = System.nanoTime() + PATIENCE;
    try {
      Reply reply;
      do {
        reply = fabric.call(request, PATIENCE);
      } while (reply instanceof Reply.Busy && System.nanoTime() - deadline < 0);
      return reply;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  <R extends Reply> R call(Request request, Class<R> expected) {
    Reply reply = call(request);
    assertThat(reply).isInstanceOf(expected);
    return expected.cast(reply);
  }

  Reply.Cause refusalOf(Request request) {
    return call(request, Reply.Failure.class).cause();
  }

  Caller leased() {
    call(new Request.Renew(0, false, true, true), Reply.LeaseGrant.class);
    return this;
  }

  Caller locked() {
    token = leased().call(new Request.Lock(false), Reply.Locked.class).token();
    return this;
  }

  long token() {
    return token;
  }

  Reply.Appended append(long sequence, byte[] payload) {
    return call(
        new Request.Append(
            sequence,
            Request.Append.FIRST_TRY,
            payload,
            Reservation.NONE,
            false,
            new long[0],
            Request.Condition.NONE,
            null),
        Reply.Appended.class);
  }

  /** Claims that many slabs, and returns the first block of each. */
  long[] claim(int count) {
    List<Integer> slabs = new ArrayList<>();
    while (slabs.size() < count) {
      slabs.addAll(
          call(new Request.ReserveSlabs(token, count - slabs.size()), Reply.Slabs.class).slabs());
    }
    FoldRecord.Writer transaction = new FoldRecord.Writer();
    slabs.forEach(transaction::claim);
    commit(transaction);
    return slabs.stream()
        .mapToLong(slab -> BlockRef.of(BLOCK_CLASS, (long) slab * BlockRef.SLAB_BYTES))
        .toArray();
  }

  /** Fills blocks with one byte in one transaction, and returns where it was replayed. */
  long fill(int value, long... blocks) {
    FoldRecord.Writer transaction = new FoldRecord.Writer();
    for (long block : blocks) {
      transaction.block(block);
      transaction.store(0, filled(value), 0, BLOCK_BYTES);
    }
    return commit(transaction);
  }

  static byte[] filled(int value) {
    byte[] image = new byte[BLOCK_BYTES];
    Arrays.fill(image, (byte) value);
    return image;
  }

  private long commit(FoldRecord.Writer transaction) {
    Request commit =
        new Request.AppendFold(token++, transaction.finish(0, 0), Request.Progress.NOTHING);
    if (call(commit) instanceof Reply.Data data) {
      return data.header().replayed();
    }
    // The replay outlasted one wait, and the request that was sent again found its fence spent.
    Reply.Locked again = call(new Request.Lock(false), Reply.Locked.class);
    assertThat(again.token()).as("the fence was spent").isEqualTo(token + 1);
    token = again.token();
    return again.replayed();
  }

  /** A read by a front-end that has followed both logs up to now. */
  Request.Read currentRead(boolean wantsRecords, long... blocks) {
    Reply.Header now =
        call(new Request.Read(new long[0], Request.Progress.NOTHING), Reply.Data.class).header();
    return new Request.Read(
        blocks, new Request.Progress(now.replayed(), now.committed(), wantsRecords));
  }

  /** Reads as a front-end does: one-sidedly if it can. */
  Reply.Data read(Request.Read read) {
    Reply.Data data = fabric.readOneSided(read);
    return data != null ? data : call(read, Reply.Data.class);
  }

  @Override
  public void close() {
    fabric.close();
  }
}
