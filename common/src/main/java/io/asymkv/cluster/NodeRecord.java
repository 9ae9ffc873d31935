package io.asymkv.cluster;

import io.asymkv.InvalidRequestException;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.format.Coded;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;

/**
 * Where a node can be reached. It outlasts the node's process, and says nothing about its health.
 *
 * @param process drawn anew at each start
 * @param cluster the cluster whose data its directory holds, or 0
 * @param address for front-ends and commands
 * @param peerAddress for other nodes
 */
public record NodeRecord(
    String id, Kind kind, long process, long cluster, Address address, Address peerAddress) {

  /** What a node is meant for. */
  public enum Kind implements Coded {
    /** Gets the first primaries. */
    BACKEND(1),
    MIRROR(2),
    /** Never serves front-ends. */
    LOG_ONLY(3);

    private final int code;

    Kind(int code) {
      this.code = code;
    }

    @Override
    public int code() {
      return code;
    }
  }

  /** Where a caller with this URL reaches the node. */
  public Address addressFor(StoreUrl url) {
    return url.viaPeers() ? peerAddress : address;
  }

  /** Refuses an id that would not be safe in a path, a log line or a list. */
  public static String checkId(String id) {
    if (!id.matches("\\w[\\w.-]{0,63}")) {
      throw new InvalidRequestException(
          "'" + id + "' cannot be a node's id. Use up to 64 letters, digits, '.', '-' and '_'.");
    }
    return id;
  }

  void encode(Encoder out) {
    out.putText(id).putByte(kind.code()).putLong(process).putLong(cluster);
    out.putText(address.toString()).putText(peerAddress.toString());
  }

  static NodeRecord decode(Decoder in) {
    return new NodeRecord(
        in.getText(),
        in.getChoice(Kind.values()),
        in.getLong(),
        in.getLong(),
        Address.parse(in.getText()),
        Address.parse(in.getText()));
  }
}
