package io.asymkv.backend.server;

import io.asymkv.backend.primary.Primary;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Reaches a back-end in this process. The caller's own thread does the work, and the flush. */
public final class InProcessFabric implements Fabric {
  private final Host host;
  private final FrontEndConnection connection;
  private final Signal answered;
  private volatile @Nullable Reply reply;
  private volatile boolean closed;

  public InProcessFabric(Host host, Partitions partitions) {
    this(host, new FrontEndConnection(partitions, "this process"));
  }

  InProcessFabric(Host host, FrontEndConnection connection) {
    this.host = host;
    this.connection = connection;
    this.answered = new Signal(host);
  }

  @Override
  public Reply call(Request request, long patienceNanos) throws IOException {
    if (!closed) {
      reply = null;
      connection.submit(request, this::answer);
      if (reply == null) {
        connection.flush();
      }
    }
    long deadline = host.nanoTime() + patienceNanos;
    while (!closed) {
      Reply found = reply;
      if (found != null) {
        return found;
      }
      if (!answered.await(deadline - host.nanoTime())) {
        close();
        throw new IOException("the back-end did not answer in time");
      }
    }
    throw new IOException("the connection is closed");
  }

  private void answer(Reply given) {
    reply = given;
    answered.raise();
  }

  @Override
  public Reply.@Nullable Data readOneSided(Request.Read read) {
    Primary primary = connection.primary();
    return !closed && primary != null && primary.tryRead(read) instanceof Reply.Data data
        ? data
        : null;
  }

  @Override
  public void close() {
    closed = true;
    answered.raise();
  }
}
