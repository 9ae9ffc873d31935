package io.asymkv.mirror.protocol;

import java.io.IOException;

/** The caller's end of a connection. One thread uses it, and any may close it. */
public interface OutboundConnection extends AutoCloseable {
  void send(Message message) throws IOException;

  /** Returns the next message, unless the connection breaks or stays silent for too long. */
  Message receive(long patienceNanos) throws IOException;

  /** Whether another message has begun to arrive. It may always say no. */
  boolean hasMore();

  /** Closes the connection, and ends a wait in another thread. */
  @Override
  void close();

  /** Sends a request and returns its answer. A refusal is thrown like a broken connection. */
  default <A extends Message> A ask(Message request, Class<A> expected, long patienceNanos)
      throws IOException {
    send(request);
    return expect(receive(patienceNanos), expected);
  }

  /** Returns a message of the expected kind, or throws what came instead. */
  static <A extends Message> A expect(Message answer, Class<A> expected) throws IOException {
    if (expected.isInstance(answer)) {
      return expected.cast(answer);
    }
    throw new IOException(
        answer instanceof Message.Refusal refusal
            ? refusal.reason()
            : "the node sent a " + answer.getClass().getSimpleName());
  }
}
