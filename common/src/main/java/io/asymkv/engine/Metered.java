package io.asymkv.engine;

import org.jspecify.annotations.Nullable;

/** A store that can report what it does. */
public interface Metered {
  /** Replaces the listener. Null stops the reports. */
  void setMetrics(@Nullable MetricsListener listener);
}
