package io.asymkv.cli.drill;

import io.asymkv.Store;
import io.asymkv.cli.child.ChildJvm;
import io.asymkv.cli.drill.clients.Audit;
import io.asymkv.cli.drill.clients.BusyReader;
import io.asymkv.cli.drill.clients.CallCounts;
import io.asymkv.cli.drill.clients.FullLoad;
import io.asymkv.cli.drill.clients.SlowCalls;
import io.asymkv.cli.drill.clients.Workload;
import io.asymkv.cli.drill.cluster.DrillCluster;
import io.asymkv.cli.drill.cluster.DrillFailedException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The front-ends of one drill, and what has become of their calls. They work in rounds, each on a
 * fresh table with a history of its own, so that a long drill needs no more memory than a short
 * one.
 */
final class Traffic implements AutoCloseable {
  private static final int FRONT_ENDS = 2;
  private static final int ANSWERS_AS_PROOF = 15;
  private static final int VIOLATIONS_SHOWN = 3;

  private final DrillCluster cluster;
  private final SplittableRandom random;
  private final List<Store> stores = new ArrayList<>();
  private @Nullable Workload workload;
  private @Nullable FullLoad fullLoad;
  private int rounds;
  private int audited;
  private CallCounts counts = CallCounts.NONE;
  private Duration outage = Duration.ZERO;

  Traffic(DrillCluster cluster, SplittableRandom random) {
    this.cluster = cluster;
    this.random = random;
  }

  /** Sets clients to work. In half of the rounds, one front-end is exclusive until the fault. */
  void beginRound() {
    while (stores.size() < FRONT_ENDS) {
      stores.add(cluster.connect());
    }
    workload = new Workload(stores, "round-" + ++rounds, random.split());
    if (random.nextBoolean() && fullLoad == null) {
      Workload.Group first = workload.groups().getFirst();
      first.setWriting(true);
      await("the first front-end to become exclusive", first::isExclusive);
      cluster.timeline().note("one front-end writes, and is exclusive; the other reads");
    } else {
      setWriting(true);
      awaitAnswers();
      cluster.timeline().note("both front-ends write");
    }
    // A cold start is not the fault's doing.
    ignoreWaits();
  }

  /** Keeps the waits since the last look out of the outage. */
  void ignoreWaits() {
    workload().takeLongestWait();
  }

  void setWriting(boolean on) {
    workload().groups().forEach(group -> group.setWriting(on));
  }

  /** Waits for the cluster, but not once a client has had an error. */
  void await(String what, BooleanSupplier condition) {
    cluster.await(
        what,
        () -> {
          requireNoError();
          return condition.getAsBoolean();
        });
  }

  private void requireNoError() {
    String error = workload().error();
    if (error != null) {
      throw new DrillFailedException(error);
    }
  }

  void awaitAnswers() {
    await("every client to be served", workload().progress(ANSWERS_AS_PROOF));
  }

  /** The longest wait of a writer since this was last asked. It counts towards the outage. */
  Duration takeLongestWait() {
    Duration wait = workload().takeLongestWait();
    outage = wait.compareTo(outage) > 0 ? wait : outage;
    return wait;
  }

  Duration stall() {
    return workload().stall();
  }

  /** Starts a front-end in a process of its own, and returns once it is at work. */
  ChildJvm startProcess(boolean exclusiveWriter) {
    ChildJvm process = workload().launch(cluster.directory().children(), cluster.patientUrl());
    Workload.Group group = workload().join(process);
    if (exclusiveWriter) {
      setWriting(false);
      group.setWriting(true);
      await("the writer to become exclusive", () -> group.isExclusive() || !process.isAlive());
    }
    awaitAnswers();
    return process;
  }

  BusyReader startBusyReader() {
    return new BusyReader(cluster.directory().children(), cluster.patientUrl(), workload());
  }

  /** Paces the clients for the rest of the round. */
  void slowDown() {
    workload().slowDown();
  }

  /** The writers' slow calls in this round. */
  SlowCalls slowCalls() {
    return workload().slowCalls();
  }

  void startFullLoad() {
    fullLoad = new FullLoad(stores, "flood", random.split());
  }

  void stopFullLoad() {
    if (fullLoad != null) {
      CompletableFuture<CallCounts> result = fullLoad.stop();
      await("the load to end", result::isDone);
      count(result.join(), "The load did not read back what it had written.");
    }
  }

  /** Stops the clients, and has a front-end with a cold cache read back all that they wrote. */
  void endRound() {
    workload().stop();
    await("the clients to stop", workload()::hasStopped);
    requireNoError();
    takeLongestWait();
    audit();
  }

  /** Once this is closed, audits a round that a failure has cut short, if there is one. */
  void auditUnfinishedRound() {
    if (workload != null && audited < rounds) {
      takeLongestWait();
      cluster.await("the clients to stop", workload::hasStopped);
      audit();
    }
  }

  private void audit() {
    audited = rounds;
    Audit audit;
    try (Store reader = cluster.connect()) {
      audit = workload().audit(reader);
    }
    StringBuilder complaint = new StringBuilder("The history is not linearizable.");
    if (!audit.counts().isClean()) {
      cluster
          .directory()
          .writeLog("history", audit.history().stream().map(c -> c.key() + " " + c).toList());
      audit.violations().stream()
          .limit(VIOLATIONS_SHOWN)
          .forEach(violation -> complaint.append('\n').append(violation));
    }
    count(audit.counts(), complaint.toString());
    cluster
        .timeline()
        .note("the history of %d calls is linearizable".formatted(audit.history().size()));
  }

  private void count(CallCounts more, String complaint) {
    counts = counts.plus(more);
    if (!more.isClean()) {
      throw new DrillFailedException(complaint);
    }
  }

  /** Drops the table of a round that has ended. */
  void dropRound() {
    stores.getFirst().dropTable(workload().table());
  }

  CallCounts counts() {
    return counts;
  }

  Duration outage() {
    return outage;
  }

  private Workload workload() {
    if (workload == null) {
      throw new IllegalStateException("No round has begun.");
    }
    return workload;
  }

  @Override
  public void close() {
    if (workload != null) {
      workload.stop();
    }
    stores.forEach(Store::close);
  }
}
