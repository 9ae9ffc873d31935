package io.asymkv.cli.drill;

import io.asymkv.cli.child.ChildJvm;
import io.asymkv.cli.drill.cluster.DrillCluster;
import io.asymkv.cli.drill.cluster.DrillFailedException;
import io.asymkv.cli.drill.cluster.Node;
import io.asymkv.cli.drill.cluster.ResourceUse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;

/** The steps that drills are made of. Every wait has a limit, and fails the drill after it. */
final class DrillSteps {
  private final DrillCluster cluster;
  private final Traffic traffic;
  private final SplittableRandom random;
  private final Duration duration;
  private List<ResourceUse> atStart = List.of();
  private List<ResourceUse> atEnd = List.of();
  private Duration endTime = Duration.ZERO;

  DrillSteps(DrillCluster cluster, Traffic traffic, SplittableRandom random, Duration duration) {
    this.cluster = cluster;
    this.traffic = traffic;
    this.random = random;
    this.duration = duration;
  }

  DrillCluster cluster() {
    return cluster;
  }

  Traffic traffic() {
    return traffic;
  }

  SplittableRandom random() {
    return random;
  }

  <T> List<T> shuffled(List<T> items) {
    List<T> copy = new ArrayList<>(items);
    Collections.shuffle(copy, random);
    return copy;
  }

  Node primary() {
    String name = cluster.record().primary();
    return cluster.nodes().stream()
        .filter(node -> node.name().equals(name))
        .findFirst()
        .orElseThrow();
  }

  /** One of the mirrors. */
  Node mirror() {
    List<Node> mirrors = shuffled(cluster.nodes());
    mirrors.remove(primary());
    return mirrors.getFirst();
  }

  ChildJvm startReader() {
    ChildJvm process = traffic.startProcess(false);
    cluster.timeline().note("a front-end in another process reads");
    return process;
  }

  /** The other front-ends only read, until this one is killed. */
  ChildJvm startExclusiveWriter() {
    ChildJvm process = traffic.startProcess(true);
    cluster.timeline().note("a front-end in another process writes, and is exclusive");
    return process;
  }

  void kill(ChildJvm frontEnd) {
    frontEnd.kill();
    cluster.timeline().note("kill -9 that front-end");
    traffic.setWriting(true);
    if (frontEnd.awaitExit() != ChildJvm.KILLED) {
      throw new DrillFailedException(frontEnd.describeExit());
    }
  }

  /** Waits until a cut has taken effect. */
  Node.Cut confirm(Node.Cut cut) {
    traffic.await("the cut to hold traffic back", cut::hasTakenEffect);
    return cut;
  }

  /** Waits until another node is the primary, and serves all clients. */
  void awaitFailoverFrom(Node old) {
    traffic.setWriting(true);
    awaitPrimaryOtherThan(old);
    awaitService();
  }

  void awaitPrimaryOtherThan(Node old) {
    traffic.await("another primary", () -> !old.name().equals(cluster.record().primary()));
  }

  void awaitOutOfSync(Node node) {
    traffic.await(
        node.name() + " to leave the in-sync set",
        () -> !cluster.record().inSyncNodes().contains(node.name()));
  }

  /** Waits until the cluster has stopped serving. */
  void awaitStall() {
    traffic.await(
        "writes to stall", () -> traffic.stall().compareTo(cluster.lease().dividedBy(4)) > 0);
    cluster.timeline().note("writes have stalled");
  }

  /** Has all front-ends write, and waits until every client has had some more answers. */
  void awaitService() {
    traffic.setWriting(true);
    traffic.awaitAnswers();
    long millis = traffic.takeLongestWait().toMillis();
    cluster.timeline().note("all clients are served; the longest wait was " + millis + " ms");
  }

  void awaitWhole() {
    traffic.await("all copies to be in sync", cluster::isWhole);
  }

  /** Lets time pass, where a length of time is part of the fault. */
  void pass(Duration time) {
    passUnless(time, () -> false);
  }

  void passUnless(Duration time, BooleanSupplier reasonToStop) {
    Duration until = cluster.timeline().elapsed().plus(time);
    traffic.await(
        "time to pass",
        () -> cluster.timeline().elapsed().compareTo(until) >= 0 || reasonToStop.getAsBoolean());
  }

  /** Plays rounds until the drill's duration is over, and measures all processes around them. */
  void repeatForDuration(Runnable round) {
    atStart = cluster.resourceUses();
    traffic.awaitAnswers();
    // Measuring has paused each process for a collection.
    traffic.ignoreWaits();
    endTime = cluster.timeline().elapsed().plus(duration);
    do {
      round.run();
      traffic.endRound();
      traffic.dropRound();
      traffic.beginRound();
    } while (timeLeft().isPositive());
    atEnd = cluster.resourceUses();
    traffic.awaitAnswers();
    traffic.ignoreWaits();
  }

  /** What is left of the duration. */
  Duration timeLeft() {
    return endTime.minus(cluster.timeline().elapsed());
  }

  List<ResourceUse> atStart() {
    return atStart;
  }

  List<ResourceUse> atEnd() {
    return atEnd;
  }
}
