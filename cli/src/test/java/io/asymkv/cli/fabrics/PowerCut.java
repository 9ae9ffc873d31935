package io.asymkv.cli.fabrics;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.Table;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.server.LonePartition;
import io.asymkv.frontend.sdk.Client;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * Writes to a pool on each kind of DAX, and says what is acknowledged, until the guest is killed.
 */
final class PowerCut {
  static final String TABLE = "survivors";
  private static final int MOST_WRITES = 5000;

  private PowerCut() {}

  static byte[] key(int index) {
    return "%06d".formatted(index).getBytes(UTF_8);
  }

  static byte[] value(int index) {
    byte[] value = new byte[8000];
    new SplittableRandom(index).nextBytes(value);
    return value;
  }

  public static void main(String[] arguments) {
    List<Table> tables =
        Stream.of(Guest.FS_DAX, Guest.DEVICE_DAX)
            .map(path -> embed(open(path)).table(TABLE))
            .toList();
    for (int index = 0; index < MOST_WRITES; index++) {
      for (Table table : tables) {
        table.put(key(index), value(index));
      }
      System.out.println("acknowledged " + (index + 1) + ".");
    }
  }

  static LonePartition open(Path path) {
    return new LonePartition(
        Host.SYSTEM, SmallBackend.media(path), DataGrowth.LARGEST_LIMIT_BYTES, Signal.FOREVER);
  }

  static io.asymkv.Store embed(LonePartition partition) {
    return new Client(Host.SYSTEM, partition, 8 << 20, Duration.ofNanos(Caller.PATIENCE));
  }
}
