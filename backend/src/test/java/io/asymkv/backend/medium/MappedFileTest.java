package io.asymkv.backend.medium;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MappedFileTest {
  private static final int BYTES = 16 * Medium.PAGE_BYTES;

  /** An embedded store reads on its callers' threads, and closing it does not wait for them. */
  @Test
  void closingInterruptsNoReader(@TempDir Path directory) throws IOException {
    Path path = Files.write(directory.resolve("data"), new byte[BYTES]);
    for (int round = 0; round < 300; round++) {
      MappedFile file = new MappedFile(path, MediumKind.TMPFS, Flushing.FORCE);
      CompletableFuture<Void> reading = new CompletableFuture<>();
      CompletableFuture<Boolean> interrupted =
          CompletableFuture.supplyAsync(
              () -> {
                assertThatIllegalStateException().isThrownBy(() -> readForever(file, reading));
                return Thread.interrupted();
              },
              task -> Thread.ofPlatform().daemon().start(task));
      CompletableFuture.anyOf(reading, interrupted).join();
      file.close();
      assertThat(interrupted.join()).as("the reader was interrupted").isFalse();
    }
  }

  private static void readForever(MappedFile file, CompletableFuture<Void> reading) {
    byte[] target = new byte[BYTES];
    while (true) {
      file.load(0, target, 0, BYTES);
      reading.complete(null);
    }
  }
}
