package io.asymkv.bench.subject;

import io.asymkv.bench.measure.Concurrently;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.process.Workspace;
import java.io.IOException;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/** Clients of one store, which take their jobs at the same time. It closes those that leave. */
public final class ClientGroup<S extends StoreUnderTest> implements AutoCloseable {
  private final List<Client<S>> members = new ArrayList<>();

  /** The job of running a workload once. */
  public static Client.Job<StoreUnderTest, Sample> measuring(
      Workload.Plan plan, Pairs data, int threads, Duration length) {
    return store -> store.measure(plan.on(data, threads), length);
  }

  public int size() {
    return members.size();
  }

  public Client<S> first() {
    return members.getFirst();
  }

  public void add(Client<S> member) {
    members.add(member);
  }

  /** Adds clients that each have a JVM of their own. They may not have connected yet. */
  public void addProcesses(Workspace workspace, Client.Connector<S> connector, int count)
      throws IOException {
    for (int i = 0; i < count; i++) {
      add(new ClientProcess<>(workspace, connector));
    }
  }

  /** Has the latest leave. */
  public void shrinkTo(int size) throws IOException {
    while (members.size() > size) {
      members.removeLast().close();
    }
  }

  public void awaitConnected() throws InterruptedException {
    callAll(StoreUnderTest::name);
  }

  /** Fills the caches of those that have one. */
  public void warm(Pairs data) throws InterruptedException {
    callAll(
        store -> {
          if (store instanceof AsymKv) {
            store.warm(data);
          }
          return true;
        });
  }

  /** Has all run the same job. */
  public <R extends Serializable> List<R> callAll(Client.Job<? super S, R> job)
      throws InterruptedException {
    return callAll(job, job);
  }

  /** Has the first run one job, and the others another. The results are in the order of joining. */
  public <R extends Serializable> List<R> callAll(
      Client.Job<? super S, R> ofFirst, Client.Job<? super S, R> ofOthers)
      throws InterruptedException {
    List<Callable<R>> calls = new ArrayList<>();
    for (Client<S> member : members) {
      Client.Job<? super S, R> job = calls.isEmpty() ? ofFirst : ofOthers;
      calls.add(() -> member.call(job));
    }
    return Concurrently.call(calls);
  }

  @Override
  public void close() throws IOException {
    shrinkTo(0);
  }
}
