package io.asymkv.cli.drill.clients;

import io.asymkv.Store;
import io.asymkv.Table;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * As many puts and gets as the cluster will take. They are too many for a history, so each thread
 * has keys of its own, and remembers what it last wrote to each.
 */
public final class FullLoad {
  static final int THREADS = 16;

  private static final int KEYS_PER_THREAD = 1 << 13;
  private static final int PIPELINE = 16;
  private static final int VALUE_BYTES = 64;
  private static final int KEYS_PER_READ = 512;

  private final List<CompletableFuture<CallCounts>> threads = new ArrayList<>();
  private volatile boolean stopping;

  /** Makes the table, and starts. */
  public FullLoad(List<Store> stores, String name, SplittableRandom random) {
    for (int thread = 0; thread < THREADS; thread++) {
      Worker share =
          new Worker(stores.get(thread % stores.size()).table(name), thread, random.split());
      threads.add(
          CompletableFuture.supplyAsync(
              share::run, task -> Thread.ofPlatform().name("asymkv-load").daemon().start(task)));
    }
  }

  /** Stops, and completes when each thread has read all its keys back. */
  public CompletableFuture<CallCounts> stop() {
    stopping = true;
    return threads.stream()
        .reduce(
            CompletableFuture.completedFuture(CallCounts.NONE),
            (sum, next) -> sum.thenCombine(next, CallCounts::plus));
  }

  /** One thread's keys. */
  private final class Worker {
    private final Table table;
    private final int thread;
    private final SplittableRandom random;
    private final long[] versions = new long[KEYS_PER_THREAD];
    private long writes;
    private long reads;

    Worker(Table table, int thread, SplittableRandom random) {
      this.table = table;
      this.thread = thread;
      this.random = random;
    }

    CallCounts run() {
      long stale = 0;
      while (!stopping) {
        CompletableFuture<?>[] puts = new CompletableFuture<?>[PIPELINE];
        Arrays.setAll(puts, _ -> put(random.nextInt(KEYS_PER_THREAD)));
        CompletableFuture.allOf(puts).join();
        stale += countWrong(random.nextInt(KEYS_PER_THREAD), 1);
      }
      long lost = 0;
      for (int first = 0; first < KEYS_PER_THREAD; first += KEYS_PER_READ) {
        lost += countWrong(first, KEYS_PER_READ);
      }
      return new CallCounts(reads, writes, 0, lost, 0, stale);
    }

    private CompletableFuture<Void> put(int index) {
      versions[index] = ++writes;
      return table.putAsync(key(index), value(writes));
    }

    private long countWrong(int first, int count) {
      var found = table.getAll(IntStream.range(first, first + count).mapToObj(this::key).toList());
      reads += count;
      return IntStream.range(0, count)
          .filter(
              i -> {
                long version = versions[first + i];
                return !Arrays.equals(found.get(i), version == 0 ? null : value(version));
              })
          .count();
    }

    private byte[] key(int index) {
      return ByteBuffer.allocate(Long.BYTES).putInt(index).putInt(thread).array();
    }

    private byte[] value(long version) {
      return ByteBuffer.allocate(VALUE_BYTES).putInt(thread).putLong(version).array();
    }
  }
}
