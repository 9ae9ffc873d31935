package io.asymkv.cluster;

import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;

/** One pool of a partition. A node that comes back empty has a new pool, and so is a new copy. */
public record CopyId(String node, long pool, boolean logOnly) {
  public void encode(Encoder out) {
    out.putText(node).putLong(pool).putBoolean(logOnly);
  }

  public static CopyId decode(Decoder in) {
    return new CopyId(in.getText(), in.getLong(), in.getBoolean());
  }
}
