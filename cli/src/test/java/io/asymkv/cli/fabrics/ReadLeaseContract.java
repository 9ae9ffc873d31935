package io.asymkv.cli.fabrics;

import static io.asymkv.cli.fabrics.Caller.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.Store;
import io.asymkv.Table;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What a fabric between processes promises beyond that: it carries read leases. */
abstract class ReadLeaseContract extends FabricContract {
  private static final byte[] KEY = {1};
  private static final int WRITES = 10;

  private record Reader(Store store, Table table) {
    Reader(Store store) {
      this(store, store.table("leased"));
    }

    /** Checks one read, and says whether it made no round trip. */
    boolean readsLocally(byte expected) {
      long before = store.statistics().readRoundTrips();
      assertThat(table.get(KEY)).containsExactly(expected);
      return store.statistics().readRoundTrips() == before;
    }
  }

  @Test
  void twoFrontEndsReadWithNoRoundTripAndSeeEachWriteOfAThirdAtOnce() {
    try (Store writer = backend.connect(fabric());
        Store first = backend.connectWithCache(fabric());
        Store second = backend.connectWithCache(fabric())) {
      Table written = writer.table("leased");
      written.put(KEY, new byte[] {0});
      List<Reader> readers = List.of(new Reader(first), new Reader(second));
      awaitLocalReads(readers, (byte) 0);

      for (byte value = 1; value <= WRITES; value++) {
        written.put(KEY, new byte[] {value});
        for (Reader reader : readers) {
          assertThat(reader.table().get(KEY)).containsExactly(value);
        }
        awaitLocalReads(readers, value);
      }
    }
  }

  /** All go on reading meanwhile, since an idle front-end gives its read lease up. */
  private static void awaitLocalReads(List<Reader> readers, byte expected) {
    long start = System.nanoTime();
    while (readers.stream().filter(reader -> !reader.readsLocally(expected)).count() > 0) {
      assertThat(System.nanoTime() - start < PATIENCE)
          .as("both front-ends come to read with no round trip")
          .isTrue();
    }
  }
}
