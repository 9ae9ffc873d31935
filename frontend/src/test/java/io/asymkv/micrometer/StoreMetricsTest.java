package io.asymkv.micrometer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.Batch;
import io.asymkv.Store;
import io.asymkv.Table;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreMetricsTest {
  private static final byte[] KEY = {1};

  @TempDir Path foldLoop;

  @Test
  void countsAreExactAndLatenciesAreSampled() {
    MeterRegistry registry = new SimpleMeterRegistry();
    try (Store store = Store.connect("file:" + foldLoop)) {
      Table table = store.table("t");
      StoreMetrics metrics = new StoreMetrics(store);
      metrics.bindTo(registry);
      store.write(new Batch().put(table, KEY, KEY).put(table, new byte[] {2}, KEY));
      table.delete(new byte[] {2});
      for (int i = 0; i < 20_000; i++) {
        table.get(KEY);
      }

      assertThat(registry.get("asymkv.sdk.writes").functionCounter().count()).isEqualTo(3);
      assertThat(registry.get("asymkv.sdk.commits").functionCounter().count()).isEqualTo(2);
      assertThat(reads(registry, "hit") + reads(registry, "miss")).isEqualTo(20_000);
      assertThat(reads(registry, "miss"))
          .isLessThanOrEqualTo((double) store.statistics().readRoundTrips());
      assertThat(registry.get("asymkv.sdk.latency").tag("operation", "read").timer().count())
          .isBetween(1L, 1000L);

      metrics.close();
      assertThat(registry.getMeters()).isEmpty();
    }
  }

  @Test
  void theSdkWorksWithoutMicrometer() throws Exception {
    List<URL> rest = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      if (!entry.contains("micrometer-")) {
        rest.add(Path.of(entry).toUri().toURL());
      }
    }
    try (URLClassLoader loader =
        new URLClassLoader(rest.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
      assertThatThrownBy(() -> loader.loadClass(MeterRegistry.class.getName()))
          .isInstanceOf(ClassNotFoundException.class);
      Object user = loader.loadClass(User.class.getName()).getConstructor().newInstance();
      assertThat(user.getClass().getMethod("run", Path.class).invoke(user, foldLoop))
          .isEqualTo(KEY);
    }
  }

  /** A program that knows nothing of metrics. */
  public static final class User {
    public byte[] run(Path foldLoop) {
      try (Store store = Store.connect("file:" + foldLoop)) {
        store.table("t").put(new byte[0], new byte[] {1});
        return store.table("t").get(new byte[0]);
      }
    }
  }

  private static double reads(MeterRegistry registry, String cache) {
    return registry.get("asymkv.sdk.reads").tag("cache", cache).functionCounter().count();
  }
}
