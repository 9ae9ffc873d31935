package io.asymkv.gateway.worker;

import io.asymkv.Store;
import io.asymkv.UnavailableException;
import io.asymkv.gateway.command.Call;
import io.asymkv.gateway.keyspace.Databases;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the thread for each job. It is thread-safe.
 *
 * <p>A job that writes joins the store's shared transaction for its partition. So all clients share
 * a flush, and none conflicts with another of this gateway. One that only reads gets a virtual
 * thread, so that it waits neither for that flush, nor for another's round trip.
 *
 * <p>A connection has one job for each partition at most, which bounds those that wait.
 */
public final class Dispatcher {
  /** Each may gather a large reply, so only so many run at a time. */
  private static final int MAX_ALONE = 32;

  private static final int MAX_PER_PARTITION = 64;

  /** For more look-ups than this, a change of threads is worth its cost. */
  private static final int MAX_IN_PLACE = 8;

  private final Store store;
  private final Runner runner;
  private final Semaphore alone = new Semaphore(MAX_ALONE, true);
  private final List<PartitionThreads> threads;

  public Dispatcher(Databases databases) {
    this.store = databases.store();
    this.runner = new Runner(databases);
    this.threads = Stream.generate(PartitionThreads::new).limit(store.partitions()).toList();
  }

  /**
   * Answers a few look-ups on the calling thread, if the cache has them and they have nothing to
   * wait for. A change of threads would take longer.
   */
  public void answerIfAtHand(Collection<Call> calls) {
    if (calls.isEmpty() || calls.size() > MAX_IN_PLACE) {
      return;
    }
    for (Call call : calls) {
      if (call.isAnswered() || !call.isLookUp()) {
        return;
      }
    }
    runner.new Job(List.copyOf(calls)).tryLocally();
  }

  /**
   * Starts on the calls of one connection for one partition, in their order.
   *
   * @param onReturn runs on any thread once the first of them, and perhaps all, are answered. The
   *     others are the connection's to hand in again.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // The callback deals with a failure.
  public void run(int partition, List<Call> calls, Runnable onReturn) {
    Runner.Job job = runner.new Job(calls);
    if (calls.stream().noneMatch(Call::mayWrite)) {
      threads.get(partition).read(job, onReturn);
      return;
    }

    store
        .transactAsync(partition, job::runIn)
        .whenComplete(
            (_, failure) -> {
              if (job.answer(failure)) {
                onReturn.run();
              } else {
                start(threads.get(partition).retries, job::runEachAlone, onReturn);
              }
            });
  }

  /** Each partition has its own, so that one which is out of reach takes none from the others. */
  private static final class PartitionThreads {
    final Semaphore retries = new Semaphore(MAX_ALONE, true);
    private final Semaphore places = new Semaphore(MAX_PER_PARTITION, true);
    private volatile @Nullable UnavailableException outage;

    /** A job that has waited for a place through another's whole deadline does not wait again. */
    void read(Runner.Job job, Runnable onReturn) {
      UnavailableException known = outage;
      start(
          places,
          () -> {
            UnavailableException latest = outage;
            if (!Objects.equals(latest, known)) {
              job.answer(latest);
            } else if (job.runHere() instanceof UnavailableException failure) {
              outage = failure;
            }
          },
          onReturn);
    }
  }

  public void runAlone(Call call, Runnable onReturn) {
    start(alone, () -> call.answer(runner.runAlone(call)), onReturn);
  }

  private static void start(Semaphore places, Runnable work, Runnable onReturn) {
    Thread.startVirtualThread(
        () -> {
          places.acquireUninterruptibly();
          try {
            work.run();
          } finally {
            places.release();
            onReturn.run();
          }
        });
  }
}
