package io.asymkv.bench.clients;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Schedule;
import io.asymkv.bench.measure.Series;
import io.asymkv.bench.report.Figure;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Redis;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.LoadedStores;
import io.asymkv.bench.suite.ReplicatedStores;
import io.asymkv.bench.suite.Run;
import io.asymkv.bench.suite.Servers;
import java.io.IOException;
import java.util.List;

/** The rows in which all busy processes do the same to uniformly drawn keys. */
record EqualClients(Run run, LoadedStores stores, Pairs data) {
  private static final String MIX = "95% gets, ";
  private static final int BUSY = 4;
  private static final int IDLE = 28;

  void mix(int processes, double target) throws IOException, InterruptedException {
    race(
        MIX,
        target,
        stores.asymKvServers(),
        stores.redisServers(),
        processes,
        Workload::mostlyGets);
  }

  void mixOnThreeCopies(ReplicatedStores copies, double target)
      throws IOException, InterruptedException {
    Servers<Redis> redis = Servers.of(copies.redis());
    race("95% gets on three copies, ", target, copies.asymKv(), redis, 2, Workload::mostlyGets);
  }

  void putsOnThreeCopies(ReplicatedStores copies, double target)
      throws IOException, InterruptedException {
    Servers<Redis> redis = Servers.of(copies.redis());
    race("Durable put on three copies, ", target, copies.asymKv(), redis, 1, Workload::puts);
  }

  private void race(
      String work,
      double target,
      Servers<AsymKv> asymKv,
      Servers<Redis> redis,
      int processes,
      Workload.Plan plan)
      throws IOException, InterruptedException {
    try (Deployment<AsymKv> ours = Deployment.warm(run, asymKv, data, processes);
        Deployment<Redis> theirs = Deployment.warm(run, redis, data, processes)) {
      run.race(
          work + Deployment.callers(processes), target, ours.running(plan), theirs.running(plan));
    }
  }

  /** It has no target. Every turn has new clients, so the warm-up serves only the servers. */
  void mixInNewJvms(Schedule schedule) throws IOException, InterruptedException {
    String seconds = Figure.format(schedule.length().toMillis() / 1e3);
    String work = MIX + Deployment.callers(2) + ", first " + seconds + " s";
    List<Series> all =
        run.on(schedule)
            .measure(work, inNewJvms(stores.asymKvServers()), inNewJvms(stores.redisServers()));
    Figure ours = Figure.rate(all.getFirst());
    Figure theirs = Figure.rate(all.getLast());
    run.report()
        .grid(List.of("New JVMs with empty caches", ours.of(), theirs.of(), "Ratio"))
        .add(
            List.of(
                work, ours.text(), theirs.text(), Figure.format(ours.value() / theirs.value())));
  }

  private Contender inNewJvms(Servers<?> servers) {
    return new Contender(
        servers.name(),
        length -> {
          try (Deployment<?> fresh = Deployment.cold(run, servers, data, 2)) {
            return fresh.running(Workload::mostlyGets).turn().take(length);
          }
        });
  }

  void mixBesideIdle(LoadedStores second, double target) throws IOException, InterruptedException {
    try (Deployment<AsymKv> alone = Deployment.warm(run, stores.asymKvServers(), data, BUSY);
        Deployment<AsymKv> crowded = Deployment.warm(run, second.asymKvServers(), data, BUSY);
        IdleFrontEnds idle = new IdleFrontEnds()) {
      idle.connect(second.backend().url(), data, IDLE);
      run.race(
          MIX + Deployment.callers(BUSY) + ", beside idle front-ends",
          target,
          idle.counted(crowded.running(Workload::mostlyGets)).named((BUSY + IDLE) + " connected"),
          alone.running(Workload::mostlyGets).named(BUSY + " connected"));
    }
  }
}
