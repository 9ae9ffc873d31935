package io.asymkv.backend.server;

import io.asymkv.backend.primary.Primary;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Cause;
import io.asymkv.fabric.Reply.Failure;
import io.asymkv.fabric.Request;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The back-end's side of one connection, whatever carries it. The hello ties it to one front-end
 * and one primary, for good. One thread at a time submits.
 */
public final class FrontEndConnection {
  private final Partitions partitions;
  private final String address;
  private volatile @Nullable Primary primary;
  private long client;

  /** Begins one with a caller, whose address is only for messages. */
  public FrontEndConnection(Partitions partitions, String address) {
    this.address = address;
    this.partitions = partitions;
  }

  /** The primary that it talks to, once a hello has been welcomed. */
  public @Nullable Primary primary() {
    return primary;
  }

  /** The front-end that has been welcomed. */
  long client() {
    return client;
  }

  /** Takes a request. Call {@link #flush} once no more are at hand. */
  public void submit(Request request, Consumer<Reply> replyTo) {
    Primary known = primary;
    if (known != null) {
      known.submit(client, request, replyTo);
    } else if (request instanceof Request.Hello hello && hello.client() != 0) {
      replyTo.accept(greet(hello));
    } else {
      replyTo.accept(new Failure(Cause.INVALID, "A connection must begin with a hello."));
    }
  }

  /** Whether this node is a partition's primary just now. It takes no lock. */
  boolean canReach(int partition) {
    return partitions.primaryOf(partition) != null;
  }

  static Failure notPrimary(int partition) {
    return new Failure(Cause.NOT_SERVING, "this node is not the primary of partition " + partition);
  }

  private Reply greet(Request.Hello hello) {
    Primary found = partitions.primaryOf(hello.partition());
    if (found == null) {
      return notPrimary(hello.partition());
    }
    Reply reply = found.connect(hello, address);
    if (reply instanceof Reply.Welcome) {
      client = hello.client();
      primary = found;
    }
    return reply;
  }

  /** Notes that the connection has ended. Call it once. */
  public void close() {
    Primary known = primary;
    if (known != null) {
      known.disconnect(client);
    }
  }

  public void flush() {
    Primary known = primary;
    if (known != null) {
      known.flush();
    }
  }
}
