package io.asymkv.bench.shared;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Client;
import io.asymkv.bench.subject.ClientGroup;
import io.asymkv.bench.subject.ClientProcess;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.LoadedStores;
import io.asymkv.bench.suite.Run;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** A loaded back-end, and the front-ends that are connected to it. */
final class SharedBackend implements AutoCloseable {
  private final Run run;
  private final Pairs data;
  private final boolean oneProcess;
  private final LoadedStores stores;
  private final ClientGroup<AsymKv> members = new ClientGroup<>();
  private boolean shared;

  SharedBackend(Run run, Pairs data, boolean oneProcess) {
    this.run = run;
    this.data = data;
    this.oneProcess = oneProcess;
    this.stores = LoadedStores.inKeyOrder(run, data);
  }

  /** Lets front-ends join, or the latest leave, and returns once all are connected. */
  SharedBackend resize(int size) throws IOException, InterruptedException {
    resize(size, stores.asymKvServers().connector());
    return this;
  }

  private void resize(int size, Client.Connector<AsymKv> connector)
      throws IOException, InterruptedException {
    members.shrinkTo(size);
    while (members.size() < size) {
      members.add(
          oneProcess ? connector.connect() : new ClientProcess<>(run.workspace(), connector));
    }
    members.awaitConnected();
  }

  /** Replaces all front-ends by ones that take no read leases, and fills their caches. */
  void replaceWithoutLeases(int size) throws IOException, InterruptedException {
    disconnectAll();
    resize(size, stores.withoutLeases());
    warm();
  }

  void disconnectAll() throws IOException {
    members.shrinkTo(0);
    shared = false;
  }

  /** Whether several front-ends have worked here at once. */
  boolean hasShared() {
    return shared;
  }

  /** Fills the front-ends' caches. */
  void warm() throws InterruptedException {
    members.warm(data);
  }

  /** All front-ends together, with so many threads in each. */
  Contender running(String name, Workload.Plan plan, int threads)
      throws IOException, InterruptedException {
    return stores.watched(
        new Contender(name, length -> Sample.together(runEach(plan, threads, length))));
  }

  /** Runs a workload on all front-ends at once. */
  List<Sample> runEach(Workload.Plan plan, int threads, Duration length)
      throws InterruptedException {
    shared |= members.size() > 1;
    return members.callAll(ClientGroup.measuring(plan, data, threads, length));
  }

  @Override
  public void close() throws IOException {
    members.close();
  }
}
