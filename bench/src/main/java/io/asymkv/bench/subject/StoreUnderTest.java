package io.asymkv.bench.subject;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Driver;
import io.asymkv.bench.measure.Sample;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** A store under test. */
public abstract class StoreUnderTest implements AutoCloseable {
  /** Every block of a store holds more keys than this. */
  private static final int WARMING_STEP = 8;

  /** Its name in the tables. */
  public abstract String name();

  public abstract Session session();

  /** Stores a data set by the quickest way, and returns once the store has come to rest. */
  public abstract void load(Dataset data) throws InterruptedException;

  /** Runs a workload once, and leaves no work behind that would slow the next contender. */
  public abstract Sample measure(Workload workload, Duration length) throws InterruptedException;

  /** Reads from every block, to fill a cache that has room for all. The keys must ascend. */
  public final void warm(Dataset data) {
    try (Session session = session()) {
      for (int i = 0; i < data.size(); i += WARMING_STEP) {
        if (session.get(data.key(i)) == null) {
          throw Pairs.wrong(data.key(i), "was lost in loading " + name());
        }
      }
    }
  }

  /** Pairs this store with a workload. */
  public final Contender running(Workload workload) {
    return new Contender(name(), length -> measure(workload, length));
  }

  /** Drives a workload with a session for each thread. {@code finish} counts into the time. */
  final Sample drive(Workload workload, Duration length, Runnable finish)
      throws InterruptedException {
    List<Session> sessions = new ArrayList<>();
    try {
      return Driver.run(
          workload.pattern(),
          length,
          index -> {
            sessions.add(session());
            return workload
                .call()
                .apply(new Workload.Caller(index, sessions.getLast(), new SplittableRandom()));
          },
          finish);
    } finally {
      sessions.forEach(Session::close);
    }
  }

  @Override
  public abstract void close();
}
