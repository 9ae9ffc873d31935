package io.asymkv.bench.subject;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.measure.WorkCounts;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** Counts a pool's checkpoints from outside, by the time of a file that each of them writes. */
public final class Checkpoints {
  private static final Duration POLL = Duration.ofMillis(50);

  private Checkpoints() {}

  /** Returns a contender whose samples say how many checkpoints fell into them. */
  public static Contender counted(Path pool, Contender contender) {
    return new Contender(
        contender.name(),
        length -> {
          AtomicLong count = new AtomicLong();
          Thread watcher = Thread.ofPlatform().daemon().start(() -> count.set(watch(pool)));
          Sample sample;
          try {
            sample = contender.turn().take(length);
          } finally {
            watcher.interrupt();
            watcher.join();
          }
          return sample.with(new WorkCounts(0, 0, 0, 0, count.get(), 0));
        });
  }

  private static long watch(Path pool) {
    File slot = pool.resolve("checkpoint.0").toFile();
    long seen = slot.lastModified();
    long count = 0;
    while (!Thread.currentThread().isInterrupted()) {
      LockSupport.parkNanos(POLL.toNanos());
      long changed = slot.lastModified();
      count += changed == seen ? 0 : 1;
      seen = changed;
    }
    return count;
  }
}
