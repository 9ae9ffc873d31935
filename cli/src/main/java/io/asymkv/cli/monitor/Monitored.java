package io.asymkv.cli.monitor;

import com.fasterxml.jackson.core.JsonGenerator;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A running service, as a {@link Monitor} sees it. Any thread may call. */
public interface Monitored {
  /** A service that has nothing to tell but that it runs. */
  Monitored PLAIN = new Monitored() {};

  /** Why it should get no traffic yet, or null. This must never wait for a quorum. */
  default @Nullable String whyNotReady() {
    return null;
  }

  /** Why its peers could not yet do without one of the others, or null. */
  default @Nullable String whyNotInSync() {
    return null;
  }

  /** Registers its meters. */
  default void bindTo(MeterRegistry registry) {}

  /** Brings the meters up to date, before each scrape and every second. */
  default void refresh() {}

  /** Writes its fields of the status page's data. */
  default void describe(JsonGenerator json) throws IOException {}

  /** Lets go of what it took to watch the service. */
  default void close() {}
}
