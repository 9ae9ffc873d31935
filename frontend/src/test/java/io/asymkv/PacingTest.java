package io.asymkv;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.frontend.sdk.Client;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PacingTest {
  @ParameterizedTest
  @CsvSource({"1, 24", "8, 3"})
  void aFoldTakesAFixedBatchAndCanBeAwaited(int ops, int folds, @TempDir Path directory) {
    try (SmallStore backend = new SmallStore(directory);
        Client client = (Client) backend.connect()) {
      Table table = client.table("t");
      client.awaitFolded();
      client.foldInBatchesOf(ops);
      long before = client.statistics().folds();
      Batch batch = new Batch();
      for (byte key = 0; key < 24; key++) {
        batch.put(table, new byte[] {key}, new byte[1]);
      }
      client.write(batch);
      client.awaitFolded();
      assertThat(client.statistics().unfoldedWrites()).isZero();
      // The counter follows the fold, so it may lag by one at either end.
      assertThat(client.statistics().folds() - before).isBetween(folds - 1L, folds + 1L);
    }
  }
}
