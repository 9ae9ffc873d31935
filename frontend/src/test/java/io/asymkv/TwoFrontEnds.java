package io.asymkv;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A back-end, and two front-ends with the same table. Each test leaves the pool sound. */
abstract class TwoFrontEnds {
  SmallStore backend;
  Store store;
  Store other;
  Table table;
  Table theirs;

  @BeforeEach
  void connect(@TempDir Path directory) {
    backend = new SmallStore(directory);
    store = backend.connect();
    other = backend.connect();
    table = store.table("t");
    theirs = other.table("t");
  }

  @AfterEach
  void check() {
    try (SmallStore _ = backend;
        Store _ = store;
        Store _ = other) {
      assertThat(other.check().problems()).isEmpty();
    }
  }
}
