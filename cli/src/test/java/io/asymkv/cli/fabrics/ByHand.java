package io.asymkv.cli.fabrics;

import io.asymkv.fabric.Address;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Transport;
import io.asymkv.format.Decoder;
import io.asymkv.frontend.tcp.TcpFabric;
import java.io.IOException;

/** A welcomed TCP connection on which a test attaches by itself, to get at the rings. */
class ByHand implements Transport.Control, AutoCloseable {
  private final Address address;
  private final String fabric;
  private final Caller caller;

  ByHand(Address address, String fabric, long client) throws IOException {
    this.address = address;
    this.fabric = fabric;
    this.caller = new Caller(TcpFabric.connect(address, Caller.PATIENCE), client);
  }

  Transport.ClientEnd attach(long patienceNanos) throws IOException {
    return Transport.named(fabric).attach(this, patienceNanos);
  }

  @Override
  public Address address() {
    return address;
  }

  @Override
  public Decoder ask(byte[] message, long patienceNanos) throws IOException {
    return new Decoder(
        caller.call(new Request.Attach(fabric, message), Reply.Attached.class).answer());
  }

  @Override
  public boolean hasEnded() {
    return caller.fabric.hasEnded();
  }

  @Override
  public void close() {
    caller.close();
  }
}
