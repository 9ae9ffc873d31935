package io.asymkv.mirror.copy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NodeDirectoryTest {
  @TempDir Path directory;

  private void makePool(String data) throws IOException {
    Files.writeString(
        Files.createDirectories(directory.resolve("partition-0")).resolve("data"), data);
  }

  @Test
  void theFirstPoolThatIsSetAsideStaysUntilItIsDiscarded() throws IOException {
    try (Storage storage = new NodeDirectory(directory)) {
      makePool("first");
      storage.setAside(0, 0);
      assertThat(storage.holds(0)).isFalse();
      makePool("half a copy");
      storage.setAside(0, 0);
      assertThat(storage.holds(0)).isFalse();
      assertThat(directory.resolve("partition-0.old/data")).hasContent("first");

      storage.discardAside(0);
      assertThat(directory.resolve("partition-0.old")).doesNotExist();
    }
  }

  @Test
  void nothingIsKeptWhereTheNewPoolNeedsTheRoom() throws IOException {
    try (Storage storage = new NodeDirectory(directory)) {
      makePool("first");
      storage.setAside(0, 0);
      makePool("second");
      storage.setAside(0, Long.MAX_VALUE);
      assertThat(storage.holds(0)).isFalse();
      assertThat(directory.resolve("partition-0.old")).doesNotExist();
    }
  }
}
