package io.asymkv.engine;

import io.asymkv.trust.Trust;
import java.nio.file.Path;

/** Opens stores of type {@code S}. The front-end offers one through {@code ServiceLoader}. */
public interface Engine<S, R, C> {
  S connect(String url, Trust trust);

  DirectMap<R, C> openDirect(Path file, String kind);
}
