package io.asymkv.sim;

import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.host.Signal;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;

/**
 * An ensemble as one machine, which promises no more than {@link MetadataStore} does. Reads can be
 * stale, changes can go unreported, and a write can take effect after its caller has given up.
 */
final class SimZooKeeper {
  private record Watch(Machine machine, Runnable listener) {}

  final Machine machine;
  private final Simulation sim;
  private final Network network;
  private final long leaseNanos;
  private final PlantedBug plant;

  /** All records after each write. */
  private final List<SortedMap<String, Versioned<byte[]>>> states =
      new ArrayList<>(List.of(new TreeMap<>()));

  private final Map<String, Set<Watch>> watches = new HashMap<>();
  private final List<Machine> writersUnderWay = new ArrayList<>();

  SimZooKeeper(Deployment.Setting setting) {
    sim = setting.sim();
    network = setting.network();
    leaseNanos = setting.leaseNanos();
    plant = setting.plant();
    machine = new Machine(sim, "zookeeper");
    machine.boot();
  }

  MetadataStore connect(SimProcess client) {
    return new Session(client, false);
  }

  /** The latest records, at once and from any thread: the simulation's own view. */
  MetadataStore truth() {
    return new Session(machine.process(), true);
  }

  boolean hasWriteUnderWayFrom(Machine client) {
    return writersUnderWay.contains(client);
  }

  private boolean apply(List<MetadataStore.Write> writes) {
    SortedMap<String, Versioned<byte[]>> next = new TreeMap<>(states.getLast());
    for (MetadataStore.Write write : writes) {
      Versioned<byte[]> old =
          next.put(write.path(), new Versioned<>(write.value(), write.version() + 1));
      if (write.version() != (old == null ? MetadataStore.ABSENT : old.version())) {
        return false;
      }
    }
    states.add(next);
    for (MetadataStore.Write write : writes) {
      for (Watch watch : watches.getOrDefault(write.path(), Set.of())) {
        network.send(machine, watch.machine(), network.isTroubled(Watch.class), watch.listener());
      }
      watches.remove(write.path());
    }
    return true;
  }

  private final class Session implements MetadataStore {
    private final SimProcess client;
    private final boolean direct;

    /** A session never sees an older state than it has seen. */
    private int seen;

    Session(SimProcess client, boolean direct) {
      this.client = client;
      this.direct = direct;
    }

    @Override
    public Versioned<byte[]> read(String path, Runnable onChange) throws IOException {
      return call(
          false,
          () -> {
            if (onChange != null) {
              watches
                  .computeIfAbsent(path, _ -> new LinkedHashSet<>())
                  .add(new Watch(client.machine, onChange));
            }
            return visible().get(path);
          });
    }

    @Override
    public List<String> list(String path) throws IOException {
      return call(
          false,
          () ->
              visible().keySet().stream()
                  .filter(name -> name.startsWith(path + "/"))
                  .map(name -> name.substring(path.length() + 1))
                  .toList());
    }

    private SortedMap<String, Versioned<byte[]>> visible() {
      boolean lags = !direct && network.isTroubled(Session.class);
      seen = lags ? sim.random().nextInt(seen, states.size()) : states.size() - 1;
      return states.get(seen);
    }

    @Override
    public boolean write(List<Write> writes) throws IOException {
      return call(
          true,
          () -> {
            boolean applied = apply(writes.stream().map(plant::replaceWrite).toList());
            seen = states.size() - 1;
            return applied;
          });
    }

    private <T> T call(boolean writes, Supplier<T> work) throws IOException {
      if (direct) {
        return work.get();
      }
      boolean troubled = network.isTroubled(writes ? Write.class : MetadataStore.class);
      boolean outbound = troubled && sim.oneIn(2);
      List<T> answer = new ArrayList<>();
      Signal answered = new Signal(client);
      long delay = network.delay(client.machine, machine, outbound);
      if (delay != Network.LOST) {
        List<Machine> underWay = writes ? writersUnderWay : new ArrayList<>();
        underWay.add(client.machine);
        sim.after(
            delay,
            () -> {
              underWay.remove(client.machine);
              answer.add(work.get());
              network.send(machine, client.machine, troubled && !outbound, answered::raise);
            });
      }
      if (!answered.await(leaseNanos * 2 / 3)) {
        throw new IOException("ZooKeeper does not answer.");
      }
      return answer.getFirst();
    }

    @Override
    public long leaseNanos() {
      return leaseNanos;
    }

    @Override
    public long wallMillis() throws IOException {
      return call(false, plant.clockOfZooKeeper(machine, client.machine)::wallMillis);
    }

    @Override
    public void close() {}
  }
}
