package io.asymkv;

import static io.asymkv.Fixtures.bytes;
import static io.asymkv.Fixtures.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.index.example.SortedList;
import io.asymkv.structure.Index;
import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A user's structure serves as a kind of table, for the front-ends that have it. */
class OwnKindTest {
  /** Runs in a class loader that has the structure registered. This JVM's own has not. */
  public static final class Knowing implements Function<String, String> {
    @Override
    public String apply(String url) {
      try (Store store = Store.connect(url)) {
        Table own = store.createTable("own", "sorted-list");
        own.increment(bytes("visits"), 1);
        own.put(bytes("large"), new byte[5000]);
        CheckReport report = store.check();
        return text(own.get(bytes("visits"))) + " " + report.entries() + " " + report.problems();
      }
    }
  }

  @Test
  void onlyAFrontEndThatKnowsEveryKindFolds(@TempDir Path directory, @TempDir Path plugin)
      throws Exception {
    Path services = Files.createDirectories(plugin.resolve("META-INF/services"));
    Files.writeString(services.resolve(Index.class.getName()), SortedList.class.getName());
    List<URL> classPath = new ArrayList<>(List.of(plugin.toUri().toURL()));
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      classPath.add(Path.of(entry).toUri().toURL());
    }
    try (SmallStore backend = new SmallStore(directory);
        URLClassLoader loader =
            new URLClassLoader(
                classPath.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
        Store lacking = backend.connect()) {
      @SuppressWarnings("unchecked")
      Function<String, String> knowing =
          (Function<String, String>)
              loader.loadClass(Knowing.class.getName()).getConstructor().newInstance();
      String url = "tcp://" + backend.address() + "?timeout=60s";
      Table plain = lacking.table("plain");
      lacking.check();
      assertThat(knowing.apply(url)).isEqualTo("1 2 []");

      plain.put(bytes("k"), bytes("v"));
      assertThat(text(plain.get(bytes("k")))).isEqualTo("v");
      long folds = lacking.statistics().folds();
      assertThatThrownBy(() -> lacking.table("own").get(bytes("visits")))
          .hasMessageContaining("'sorted-list' is unknown");
      try (Store impatient = Store.connect("tcp://" + backend.address() + "?timeout=1s")) {
        assertThatThrownBy(impatient::check).isInstanceOf(UnavailableException.class);
      }
      assertThat(lacking.statistics().folds()).isEqualTo(folds);
      assertThat(lacking.statistics().unfoldedWrites()).isPositive();
      assertThat(knowing.apply(url)).isEqualTo("2 3 []");
    }
  }
}
