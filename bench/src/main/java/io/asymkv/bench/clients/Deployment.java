package io.asymkv.bench.clients;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.subject.Client;
import io.asymkv.bench.subject.ClientGroup;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.StoreUnderTest;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.Run;
import io.asymkv.bench.suite.Servers;
import java.io.IOException;
import java.time.Duration;

/** A store's servers, with the client processes that one row has started for them. */
record Deployment<S extends StoreUnderTest>(Servers<S> servers, ClientGroup<S> clients, Pairs data)
    implements AutoCloseable {
  /** The threads of all client processes together, in the rows that spread them evenly. */
  static final int THREADS = 16;

  /** Returns once all clients are connected. Their caches are empty. */
  static <S extends StoreUnderTest> Deployment<S> cold(
      Run run, Servers<S> servers, Pairs data, int processes)
      throws IOException, InterruptedException {
    ClientGroup<S> clients = new ClientGroup<>();
    clients.addProcesses(run.workspace(), servers.connector(), processes);
    clients.awaitConnected();
    return new Deployment<>(servers, clients, data);
  }

  /** Returns once all clients have all the data in their caches. */
  static <S extends StoreUnderTest> Deployment<S> warm(
      Run run, Servers<S> servers, Pairs data, int processes)
      throws IOException, InterruptedException {
    Deployment<S> deployment = cold(run, servers, data, processes);
    deployment.clients().warm(data);
    return deployment;
  }

  /** How {@link #THREADS} are spread, for a row's title. */
  static String callers(int processes) {
    return "%d %s of %d threads"
        .formatted(processes, processes == 1 ? "process" : "processes", THREADS / processes);
  }

  /** All clients together, with {@link #THREADS} spread over them. */
  Contender running(Workload.Plan plan) {
    int threads = THREADS / clients.size();
    return taking(length -> Sample.together(clients.callAll(job(plan, threads, length))));
  }

  Contender taking(Contender.Turn turn) {
    return servers.watched(new Contender(servers.name(), turn));
  }

  Client.Job<StoreUnderTest, Sample> job(Workload.Plan plan, int threads, Duration length) {
    return ClientGroup.measuring(plan, data, threads, length);
  }

  @Override
  public void close() throws IOException {
    clients.close();
  }
}
