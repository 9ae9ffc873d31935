package io.asymkv.gateway.command;

import static java.util.Objects.requireNonNull;

import io.asymkv.gateway.keyspace.Access;
import io.asymkv.gateway.resp.Reply;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A request that has been admitted, until its reply is sent. It belongs to its connection's event
 * loop, except while that has handed it to a worker.
 */
public final class Call {
  /** The partition of a call that shares no transaction, and has nothing run beside it. */
  public static final int ALONE = -1;

  private final int partition;
  private final @Nullable Function<Access, Reply> work;
  private final @Nullable UnaryOperator<Reply> onFinish;
  private @Nullable Reply reply;

  /** What the command does. A transaction counts as writing. */
  Command.Kind kind = Command.Kind.WRITES_ALL;

  // The session fills these in.
  int protocol;
  long bytes;
  boolean silent;

  private Call(
      int partition,
      @Nullable Function<Access, Reply> work,
      @Nullable UnaryOperator<Reply> onFinish) {
    this.partition = partition;
    this.work = work;
    this.onFinish = onFinish;
  }

  static Call answered(Reply reply) {
    Call call = new Call(ALONE, null, null);
    call.reply = reply;
    return call;
  }

  static Call of(int partition, Function<Access, Reply> work) {
    return new Call(partition, work, null);
  }

  /** A call whose outcome changes the session. {@code onFinish} does that, on the event loop. */
  static Call of(int partition, Function<Access, Reply> work, UnaryOperator<Reply> onFinish) {
    return new Call(partition, work, onFinish);
  }

  public int partition() {
    return partition;
  }

  public boolean mayWrite() {
    return kind.writes;
  }

  /** Whether it only looks one value up. */
  public boolean isLookUp() {
    return kind == Command.Kind.READS_KEY;
  }

  /** The memory that its request takes. */
  public long bytes() {
    return bytes;
  }

  /** Whether no later request may be admitted until this one is {@linkplain #finish finished}. */
  public boolean holdsSession() {
    return onFinish != null;
  }

  /** Does the work. The reply counts only once the transaction around it has committed. */
  public Reply run(Access access) {
    return requireNonNull(work).apply(access);
  }

  public void answer(Reply outcome) {
    reply = outcome;
  }

  public boolean isAnswered() {
    return reply != null;
  }

  /** Returns what to send, once it is answered, or null if the client wants no reply. */
  public @Nullable Reply finish() {
    Reply outcome = requireNonNull(reply);
    outcome = onFinish == null ? outcome : onFinish.apply(outcome);
    return silent ? null : outcome;
  }

  /** The version of the protocol that its reply is in. */
  public int protocol() {
    return protocol;
  }
}
