package io.asymkv.engine;

import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The map behind a {@code DirectStore}, with key ranges {@code R} and check reports {@code C}. */
public interface DirectMap<R, C> extends AutoCloseable {
  /** Returns a key's value, or null. */
  byte @Nullable [] get(byte[] key);

  /** Sets a key's value, or removes the key if that is null. Says whether the key was there. */
  boolean write(byte[] key, byte @Nullable [] value);

  Iterator<Map.Entry<byte[], byte[]>> scan(R range);

  C check();

  @Override
  void close();
}
