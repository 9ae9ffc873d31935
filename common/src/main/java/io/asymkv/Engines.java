package io.asymkv;

import io.asymkv.engine.Engine;
import java.util.ServiceLoader;

/** Finds the front-end, whose jar depends on this one. */
final class Engines {
  private Engines() {}

  @SuppressWarnings("unchecked") // The only provider has these type arguments.
  static Engine<Store, KeyRange, CheckReport> find() {
    return ServiceLoader.load(Engine.class, Engine.class.getClassLoader())
        .findFirst()
        .orElseThrow(
            () -> new IncompatibleException("Put io.asymkv:asymkv-frontend on the class path."));
  }
}
