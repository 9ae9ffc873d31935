package io.asymkv.gateway.keyspace;

import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * What stands under a hash's key: {@code id(16) size(8) tag}.
 *
 * @param layout has the tag under which the fields lie
 */
record HashHeader(byte[] id, long size, FieldKeys layout) {
  private static final int TAG_OFFSET = FieldKeys.ID_BYTES + Long.BYTES;

  static HashHeader decode(byte[] bytes) {
    return new HashHeader(
        Arrays.copyOf(bytes, FieldKeys.ID_BYTES),
        ByteBuffer.wrap(bytes).getLong(FieldKeys.ID_BYTES),
        new FieldKeys(Arrays.copyOfRange(bytes, TAG_OFFSET, bytes.length)));
  }

  byte[] encode() {
    byte[] tag = layout.tag();
    return ByteBuffer.allocate(TAG_OFFSET + tag.length).put(id).putLong(size).put(tag).array();
  }
}
