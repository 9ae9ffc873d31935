package io.asymkv.bench.shared;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.FrontEnd;
import io.asymkv.bench.subject.FrontEndProcess;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.LoadedStores;
import io.asymkv.bench.suite.Run;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** A loaded back-end, and the front-ends that are connected to it. */
final class SharedBackend implements AutoCloseable {
  private final Run run;
  private final Pairs data;
  private final boolean oneProcess;
  private final LoadedStores stores;
  private final String url;
  private final List<FrontEnd> members = new ArrayList<>();
  private boolean shared;

  SharedBackend(Run run, Pairs data, boolean oneProcess) throws IOException, InterruptedException {
    this.run = run;
    this.data = data;
    this.oneProcess = oneProcess;
    this.stores = new LoadedStores(run, data);
    this.url = stores.backend().url();
  }

  /** Lets front-ends join, or the latest leave, and returns once all are connected. */
  SharedBackend resize(int size) throws IOException, InterruptedException {
    while (members.size() > size) {
      members.removeLast().close();
    }
    while (members.size() < size) {
      members.add(
          oneProcess
              ? AsymKv.connect(url, data.ampleCacheBytes())
              : new FrontEndProcess(run.workspace(), url, data.ampleCacheBytes()));
    }
    for (FrontEnd member : members) {
      member.call(AsymKv::name);
    }
    return this;
  }

  /** Whether several front-ends have worked here at once. */
  boolean hasShared() {
    return shared;
  }

  /** Fills the first front-end's cache. */
  void warm() throws IOException, InterruptedException {
    Pairs keys = data;
    members
        .getFirst()
        .call(
            store -> {
              store.warm(keys);
              return true;
            });
  }

  /** All front-ends together, with so many threads in each. */
  Contender running(String name, Workload.Plan plan, int threads)
      throws IOException, InterruptedException {
    return stores.watched(
        new Contender(
            name,
            length ->
                runEach(plan, threads, length).stream().reduce(Sample::alongside).orElseThrow()));
  }

  /** Runs a workload on all front-ends at once. */
  List<Sample> runEach(Workload.Plan plan, int threads, Duration length)
      throws InterruptedException {
    shared |= members.size() > 1;
    Pairs keys = data;
    FrontEnd.Job<Sample> job = store -> store.measure(plan.on(keys, threads), length);
    List<Callable<Sample>> calls = new ArrayList<>();
    members.forEach(member -> calls.add(() -> member.call(job)));
    try (ExecutorService threadEach = Executors.newCachedThreadPool()) {
      return threadEach.invokeAll(calls).stream().map(SharedBackend::outcome).toList();
    }
  }

  private static Sample outcome(Future<Sample> done) {
    if (done.state() == Future.State.FAILED) {
      Throwable cause = done.exceptionNow();
      throw cause instanceof RuntimeException known ? known : new IllegalStateException(cause);
    }
    return done.resultNow();
  }

  @Override
  public void close() throws IOException {
    while (!members.isEmpty()) {
      members.removeLast().close();
    }
  }
}
