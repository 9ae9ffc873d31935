package io.asymkv.cluster;

import io.asymkv.DamageException;
import io.asymkv.IncompatibleException;
import io.asymkv.format.Bytes;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.format.Release;
import java.util.function.Consumer;

/**
 * What every record of a cluster is wrapped in.
 *
 * <pre>
 * 0 magic "AKVc"   4 level   8 from level 2 on, the writer's release   the record's fields
 * then a CRC32C of all before it
 * </pre>
 *
 * Only the configuration has the store's level, which shuts older releases out. Other records have
 * 1.
 */
public final class Envelope {
  private static final int MAGIC = 0x63564b41;
  private static final int HEADER_BYTES = 2 * Integer.BYTES;

  private Envelope() {}

  public static byte[] seal(int level, Consumer<Encoder> fields) {
    Encoder out = new Encoder(256).putInt(MAGIC).putInt(level);
    if (level > Release.FIRST.level()) {
      out.putText(Release.CURRENT.version());
    }
    fields.accept(out);
    return out.putInt(Bytes.checksum(out.array(), 0, out.size())).finish();
  }

  /** Verifies a record, whose place is named in any error, and returns its fields. */
  public static Decoder open(byte[] bytes, String place) {
    int end = bytes.length - Integer.BYTES;
    if (end < HEADER_BYTES || Bytes.getInt(bytes, 0) != MAGIC) {
      throw new IncompatibleException(place + " was not written by AsymKV. Choose another name.");
    }
    int level = Bytes.getInt(bytes, Integer.BYTES);
    Decoder fields = new Decoder(bytes, HEADER_BYTES, end - HEADER_BYTES);
    if (level > Release.CURRENT.level()) {
      throw Release.tooNew(place, level, fields);
    }
    if (Bytes.getInt(bytes, end) != Bytes.checksum(bytes, 0, end)) {
      throw new DamageException(place + " fails its checksum.");
    }
    if (level > Release.FIRST.level()) {
      fields.skip(fields.getInt());
    }
    return fields;
  }
}
