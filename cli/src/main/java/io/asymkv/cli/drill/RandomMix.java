package io.asymkv.cli.drill;

import io.asymkv.cli.drill.cluster.Node;
import io.asymkv.cli.drill.cluster.Server;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * Rounds of one or two faults at once. They last for a random time, so that they are taken back
 * before, during or after the cluster's reaction.
 *
 * <p>One node is never killed or stopped, so that a leak has a process to show in.
 */
final class RandomMix {
  /** In an order in which each can still be injected after those before it. */
  private enum Fault {
    KILL_FRONT_END,
    SWITCHOVER,
    CUT_MIRRORS,
    CUT_ZOOKEEPER,
    STOP_NODE,
    PAUSE_NODE,
    KILL_NODE,
    KILL_ZOOKEEPER
  }

  private final DrillSteps steps;
  private final Node survivor;

  /** The nodes that are neither paused nor down, and what takes this round's faults back. */
  private final List<Node> running = new ArrayList<>();

  private final List<Runnable> undo = new ArrayList<>();

  private RandomMix(DrillSteps steps) {
    this.steps = steps;
    this.survivor = steps.mirror();
  }

  static void play(DrillSteps steps) {
    steps.repeatForDuration(new RandomMix(steps)::round);
  }

  private void round() {
    running.clear();
    running.addAll(steps.cluster().nodes());
    undo.clear();
    int count = 1 + steps.random().nextInt(2);
    steps.shuffled(List.of(Fault.values())).stream().limit(count).sorted().forEach(this::inject);
    if (!undo.isEmpty()) {
      steps.pass(
          Duration.ofNanos(steps.random().nextLong(steps.cluster().lease().toNanos() * 3 / 2)));
    }
    steps.shuffled(undo).forEach(Runnable::run);
    steps.awaitWhole();
    steps.awaitService();
  }

  private void inject(Fault fault) {
    switch (fault) {
      case KILL_FRONT_END -> DrillScripts.writerCrash(steps);
      case SWITCHOVER -> DrillScripts.switchover(steps);
      case CUT_MIRRORS -> undo.add(steps.confirm(steps.primary().cutFromMirrors())::mend);
      case CUT_ZOOKEEPER -> undo.add(steps.confirm(pick(running).cutFromZooKeeper())::mend);
      case STOP_NODE -> {
        Node node = takeStoppable();
        node.stop();
        undo.add(node::start);
      }
      case PAUSE_NODE -> {
        Node node = pick(running);
        running.remove(node);
        undo.add(node.pause());
      }
      case KILL_NODE -> kill(takeStoppable());
      case KILL_ZOOKEEPER -> kill(steps.cluster().zooKeeper());
    }
  }

  private void kill(Server server) {
    server.kill();
    undo.add(server::start);
  }

  private Node takeStoppable() {
    Node node = pick(running.stream().filter(other -> other != survivor).toList());
    running.remove(node);
    return node;
  }

  /** The primary is the likeliest victim. */
  private Node pick(List<Node> nodes) {
    Node any = steps.shuffled(nodes).getFirst();
    boolean preferPrimary = steps.random().nextBoolean();
    Node primary = steps.primary();
    return preferPrimary && nodes.contains(primary) ? primary : any;
  }
}
