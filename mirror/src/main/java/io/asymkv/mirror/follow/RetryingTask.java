package io.asymkv.mirror.follow;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.host.Mutex;
import io.asymkv.host.Worker;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.protocol.OutboundConnection;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A job that a mirror does over a connection to its leader, on a thread of its own, and takes up
 * again whenever the connection breaks.
 *
 * <p>Stopping never waits for the network, where a dead leader could hold a takeover up. Instead
 * the job touches the pool only through {@link #unlessStopped}.
 */
final class RetryingTask {
  private static final long FIRST_PAUSE_NANOS = MILLISECONDS.toNanos(2);
  private static final long LONGEST_PAUSE_NANOS = MILLISECONDS.toNanos(100);

  /** Work that returns only once there is no more to do. */
  interface Job {
    void run(OutboundConnection connection) throws IOException;
  }

  private final CopyContext context;
  private final String leader;
  private final long leaseNanos;
  private final Worker worker;
  private final Mutex working = new Mutex();
  private volatile boolean stopped;
  private volatile @Nullable OutboundConnection connection;
  private volatile String obstacle = "it has yet to connect";
  private long pauseNanos;

  RetryingTask(CopyContext context, String leader, long leaseNanos) {
    this.context = context;
    this.leader = leader;
    this.leaseNanos = leaseNanos;
    this.worker = new Worker(context.host());
  }

  void start(String name, Job job, Consumer<Throwable> onFailure) {
    worker.start(name, () -> attempt(job), onFailure);
  }

  private long attempt(Job job) {
    try (OutboundConnection opened = context.peers().open(leader, leaseNanos)) {
      connection = opened;
      if (!stopped) {
        job.run(opened);
      }
      worker.askToStop();
    } catch (IOException e) {
      obstacle = String.valueOf(e.getMessage());
    }
    pauseNanos = Math.clamp(2 * pauseNanos, FIRST_PAUSE_NANOS, LONGEST_PAUSE_NANOS);
    return pauseNanos;
  }

  /** Notes that the leader answers. Only the job's thread may. */
  void succeeded() {
    obstacle = "";
    pauseNanos = 0;
  }

  /** What keeps it from the leader, or nothing. */
  String obstacle() {
    return obstacle;
  }

  /** Does a piece of the job, which {@link #stop} waits for. */
  void unlessStopped(Runnable work) throws IOException {
    boolean done =
        working.get(
            () -> {
              if (stopped) {
                return false;
              }
              work.run();
              return true;
            });
    if (!done) {
      throw new IOException("it no longer follows " + leader);
    }
  }

  void stop() {
    stopped = true;
    worker.askToStop();
    OutboundConnection open = connection;
    if (open != null) {
      open.close();
    }
    working.run(() -> connection = null);
  }
}
