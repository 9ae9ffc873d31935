package io.asymkv.sim;

import static io.asymkv.sim.Simulation.MILLISECOND;
import static io.asymkv.sim.Simulation.SECOND;

import io.asymkv.OutcomeUnknownException;
import io.asymkv.Store;
import io.asymkv.StoreClosedException;
import io.asymkv.Table;
import io.asymkv.Watch;
import io.asymkv.frontend.sdk.Client;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Many short runs, since a whole scenario seldom closes a store at just the wrong moment. */
@ExtendWith(Interleaved.class)
class ClosingTest {
  private static final byte[] KEY = Values.key("key");

  @Test
  void closingAStoreLetsAllItsCallersGoAtOnce() {
    Seeds.forEach(2_000, ClosingTest::run);
  }

  static void run(long seed) {
    Simulation sim = new Simulation(seed);
    Deployment deployment =
        new LoneDeployment(
            new Deployment.Setting(
                sim, new Network(sim, SECOND), Sizes.draw(sim), SECOND, PlantedBug.NONE));
    SimProcess process = new Machine(sim, "front-end").boot();
    sim.run(
        () -> {
          deployment.start(process);
          Store store = new Client(process, deployment.routes(process), 0, Duration.ofHours(1));
          Table table = store.table("table");
          long closeAt = sim.now() + 10 * MILLISECOND;
          List<Thread> callers = new ArrayList<>();
          for (int i = 0; i < 8; i++) {
            Runnable call = anyCall(sim, store, table);
            callers.add(process.start("caller" + i, () -> callAround(sim, closeAt, call)));
          }
          sim.delay(closeAt - sim.now());
          store.close();
          sim.await(
              "the callers have returned",
              2 * SECOND,
              () -> callers.stream().noneMatch(Thread::isAlive));
        });
  }

  private static Runnable anyCall(Simulation sim, Store store, Table table) {
    return sim.<Runnable>pick(
        () -> table.put(KEY, Values.key("1")),
        () -> table.increment(KEY, 1),
        () -> table.get(KEY),
        () -> Futures.await(table.deleteAsync(KEY)),
        () -> Futures.await(table.getAsync(KEY)),
        store::check,
        () -> {
          try (Watch watch = table.watch(Values.key("quiet"))) {
            watch.poll(Duration.ofHours(1));
          }
        });
  }

  private static void callAround(Simulation sim, long closeAt, Runnable call) {
    sim.delay(Math.max(0, closeAt - sim.now() - sim.upTo(10 * MILLISECOND)));
    try {
      while (true) {
        call.run();
        sim.delay(sim.upTo(2 * MILLISECOND));
      }
    } catch (StoreClosedException | OutcomeUnknownException e) {
      sim.log(e::getMessage);
    }
  }
}
