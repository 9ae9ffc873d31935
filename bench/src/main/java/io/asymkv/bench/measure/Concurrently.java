package io.asymkv.bench.measure;

import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Makes calls at the same time, each in a virtual thread. */
public final class Concurrently {
  private Concurrently() {}

  /** Waits for all calls, and returns their results in order or throws the first one's failure. */
  public static <R> List<R> call(List<Callable<R>> calls) throws InterruptedException {
    try (ExecutorService threadEach = Executors.newVirtualThreadPerTaskExecutor()) {
      return threadEach.invokeAll(calls).stream().map(Concurrently::outcome).toList();
    }
  }

  private static <R> R outcome(Future<R> done) {
    if (done.state() == Future.State.FAILED) {
      Throwable cause = done.exceptionNow();
      throw cause instanceof RuntimeException known ? known : new IllegalStateException(cause);
    }
    return done.resultNow();
  }
}
