package io.asymkv.mirror;

import io.asymkv.Store;
import io.asymkv.fabric.Request;
import io.asymkv.format.Reservation;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Gives each test a ZooKeeper of its own. Tests mostly wait for leases, so several run at once. */
@Execution(ExecutionMode.CONCURRENT)
@Timeout(240)
abstract class ClusterScenario {
  static final byte[] KEY = Load.bytes("key");
  static final byte[] OLD = Load.bytes("old");
  static final byte[] NEW = Load.bytes("new");

  @TempDir Path directory;
  TestCluster cluster;

  @BeforeEach
  final void startZooKeeper() {
    cluster = new TestCluster(directory);
  }

  @AfterEach
  final void stopAll() {
    cluster.close();
  }

  /** A client's first append, of bytes that no front-end could fold. */
  static Request.Append append(byte[] payload) {
    return new Request.Append(
        1,
        Request.Append.FIRST_TRY,
        payload,
        Reservation.NONE,
        false,
        new long[0],
        Request.Condition.NONE,
        null);
  }

  /** Puts a key through a front-end that leaves no lease behind. */
  final void put(byte[] value) {
    try (Store store = cluster.connect()) {
      store.table("t").put(KEY, value);
    }
  }

  final byte[] get() {
    try (Store store = cluster.connect()) {
      return store.table("t").get(KEY);
    }
  }
}
