package io.asymkv.rdma;

import io.asymkv.fabric.Transport;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import java.io.IOException;
import java.util.List;

/**
 * What a server end tells its front-end over TCP.
 *
 * @param port where the server end listens for one RDMA connection
 * @param token what that connection must show, so that nobody else can take it
 * @param data regions that follow each other in the data area, from the one that was asked for
 */
record ConnectionInfo(int port, long token, Region ring, Region lockWord, List<Region> data) {
  /** Asks for it, from a front-end that has that many data regions. */
  static ConnectionInfo ask(Transport.Control control, int knownRegions, long patienceNanos)
      throws IOException {
    byte[] request = new Encoder(Integer.BYTES).putInt(knownRegions).finish();
    return decode(control.ask(request, patienceNanos));
  }

  byte[] encode() {
    Encoder out = new Encoder(256).putInt(port).putLong(token);
    ring.encode(out);
    lockWord.encode(out);
    return out.putList(data, region -> region.encode(out)).finish();
  }

  private static ConnectionInfo decode(Decoder in) {
    return new ConnectionInfo(
        in.getInt(),
        in.getLong(),
        Region.decode(in),
        Region.decode(in),
        in.getList(() -> Region.decode(in)));
  }
}
