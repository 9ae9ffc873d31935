package io.asymkv.backend.primary;

import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.host.Signal;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What a primary needs from the other copies of its partition. No method may block. */
public interface Replication {
  /** For a pool that has no other copies. */
  Replication NONE =
      new Replication() {
        @Override
        public void send() {}

        @Override
        public long leaseRemainingNanos() {
          return Signal.FOREVER;
        }

        @Override
        public @Nullable String whyNotWritable() {
          return null;
        }

        @Override
        public @Nullable String whyNotAcknowledgeable() {
          return null;
        }
      };

  /** Starts sending newly appended records. It is called just before the primary's own flush. */
  void send();

  /** For how long from now no other node can become primary. Without that, nothing is served. */
  long leaseRemainingNanos();

  /** Why new writes must wait, or null if they need not. */
  @Nullable String whyNotWritable();

  /** Why even a committed write may not be acknowledged yet, or null if it may. */
  @Nullable String whyNotAcknowledgeable();

  /** Starts on a {@link Request.Repair}, and replies once, on any thread. */
  default void repair(long block, Consumer<Reply> replyTo) {
    replyTo.accept(new Reply.Failure(Reply.Cause.DAMAGE, "The pool has no other copy."));
  }
}
