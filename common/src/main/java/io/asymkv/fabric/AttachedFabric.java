package io.asymkv.fabric;

import io.asymkv.StoreException;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Decoder;
import java.io.IOException;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** A connection that begins on TCP, and moves to a {@link Transport} once it is welcomed. */
final class AttachedFabric implements Fabric, Transport.Control {
  private final Transport transport;
  private final Address address;
  private final Fabric tcp;

  /** Guards the TCP connection, on which one-sided readers may ask for more keys. */
  private final ReentrantLock asking = new ReentrantLock();

  private volatile Transport.@Nullable ClientEnd clientEnd;
  private volatile long leaseNanos;
  private volatile int epoch;
  private volatile boolean closed;

  // These belong to the thread that calls.
  private long client;
  private int lastId = Frame.NO_ID;

  AttachedFabric(Transport transport, Address address, Fabric tcp) {
    this.transport = transport;
    this.address = address;
    this.tcp = tcp;
  }

  @Override
  public Reply call(Request request, long patienceNanos) throws IOException {
    Transport.ClientEnd attached = clientEnd;
    if (attached == null) {
      return greet(request, patienceNanos);
    }
    try {
      // Only the back-end can pass a demand on to the holder, so that goes to it in any case.
      if (request instanceof Request.Lock lock
          && !attached.claimLock(client, patienceNanos)
          && !lock.demand()) {
        return new Reply.Failure(Reply.Cause.FENCED, "Another front-end holds the writer lock.");
      }
      return exchange(attached, request, patienceNanos);
    } catch (IOException | StoreException e) {
      close();
      throw new IOException(
          "the %s connection to %s broke (%s)".formatted(transport.name(), address, e.getMessage()),
          e);
    }
  }

  private Reply greet(Request request, long patienceNanos) throws IOException {
    if (request instanceof Request.Hello hello) {
      client = hello.client();
    }
    Reply reply = tcp.call(request, patienceNanos);
    if (reply instanceof Reply.Welcome welcome) {
      leaseNanos = welcome.leaseNanos();
      epoch = welcome.epoch();
      clientEnd = transport.attach(this, patienceNanos);
      if (closed) {
        close();
      }
    }
    return reply;
  }

  private Reply exchange(Pipe pipe, Request request, long patienceNanos) throws IOException {
    lastId = lastId % Integer.MAX_VALUE + 1;
    pipe.send(RequestCodec.encode(lastId, request), patienceNanos);
    byte[] frame = pipe.receive(ReplyCodec.MAX_BYTES, patienceNanos, patienceNanos);
    if (Frame.id(frame) != lastId) {
      throw new IOException("a reply is to another request");
    }
    return ReplyCodec.decode(frame);
  }

  @Override
  public Reply.@Nullable Data readOneSided(Request.Read read) {
    Transport.ClientEnd attached = clientEnd;
    if (attached == null || closed || !isWellFormed(read)) {
      return null;
    }
    try {
      Reply.Data data = attached.read(read, leaseNanos);
      // The memory can outlive its primary, and come to hold a copy of another's published header.
      return data != null && data.header().epoch() == epoch ? data : null;
    } catch (IOException e) {
      // The call that the reader makes instead fails too, and a new connection follows.
      close();
      return null;
    }
  }

  /** It is left to the back-end to say what is wrong with any other read. */
  private static boolean isWellFormed(Request.Read read) {
    long bytes = 0;
    for (long reference : read.blocks()) {
      if (!BlockRef.isWellFormed(reference)) {
        return false;
      }
      bytes += BlockRef.capacity(reference);
    }
    return bytes <= Request.Read.MAX_BYTES;
  }

  @Override
  public Address address() {
    return address;
  }

  @Override
  public Decoder ask(byte[] message, long patienceNanos) throws IOException {
    asking.lock();
    try {
      return switch (tcp.call(new Request.Attach(transport.name(), message), patienceNanos)) {
        case Reply.Attached attached -> new Decoder(attached.answer());
        case Reply.Failure failure when failure.cause() == Reply.Cause.NOT_SERVING ->
            throw new IOException(failure.message());
        case Reply.Failure failure -> throw failure.toException();
        default -> throw new IOException("the back-end did not answer the request to attach");
      };
    } finally {
      asking.unlock();
    }
  }

  @Override
  public boolean hasEnded() {
    if (!asking.tryLock()) {
      return closed;
    }
    try {
      return closed || tcp.hasEnded();
    } finally {
      asking.unlock();
    }
  }

  @Override
  public void close() {
    closed = true;
    tcp.close();
    Transport.ClientEnd attached = clientEnd;
    if (attached != null) {
      attached.close();
    }
  }
}
