package io.asymkv.sim;

import static io.asymkv.sim.Simulation.MICROSECOND;
import static io.asymkv.sim.Simulation.MILLISECOND;
import static io.asymkv.sim.Simulation.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Routes;
import io.asymkv.frontend.sdk.Client;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What read leases cost and spare, in virtual time. */
class ReadLeaseTest {
  private static final byte[] KEY = Values.key("key");
  private static final byte[] OTHER = Values.key("other");

  /** A read lease, the primary's tick, and what the scheduler adds. */
  private static final long ONE_LEASE = 150 * MILLISECOND;

  private final Simulation sim = new Simulation(1);
  private final Network network = new Network(sim, 2 * SECOND, 100 * MICROSECOND);
  private long grantDelayNanos;
  private int renewals;
  private Deployment deployment;
  private Service writer;
  private int writes;

  /** One process with a connection. Whatever it does runs on a thread of that process. */
  private final class Service {
    final SimProcess process = new Machine(sim, "front-end").boot();
    Store store;
    Table table;

    Service(UnaryOperator<Routes> routes, boolean readLeases) {
      run(
          () -> {
            store =
                new Client(
                    process,
                    routes.apply(deployment.routes(process)),
                    1 << 20,
                    Duration.ofSeconds(10),
                    readLeases);
            table = store.table("t");
          });
    }

    void run(Runnable work) {
      Thread thread = process.start("work", work);
      sim.await("the work is done", 60 * SECOND, () -> !thread.isAlive());
    }

    /** Reads a key 100 times, and returns how many round trips that took. */
    long read(byte[] key) {
      long before = store.statistics().readRoundTrips();
      run(() -> IntStream.range(0, 100).forEach(_ -> table.get(key)));
      return store.statistics().readRoundTrips() - before;
    }

    /** Reads until it holds a lease, and returns how long that took. */
    long awaitLease() {
      long began = sim.now();
      sim.await("it reads alone", 60 * SECOND, () -> read(KEY) == 0);
      return sim.now() - began;
    }
  }

  @Test
  void severalFrontEndsReadAloneAndSeeEachWrite() {
    script(
        () -> {
          List<Service> readers = List.of(reader(), reader(), reader());
          for (int i = 0; i < 5; i++) {
            readers.forEach(Service::awaitLease);
            assertThat(put(writer.table)).isLessThan(ONE_LEASE / 3);
            readers.forEach(this::assertSeesLastWrite);
          }
        });
  }

  @Test
  void aHolderHearsOfFoldsAndKeepsItsBlocks() {
    script(
        () -> {
          Service reader = reader();
          sim.delay(SECOND);
          reader.awaitLease();
          put(writer.table);
          long trips = IntStream.range(0, 20).mapToLong(_ -> reader.read(OTHER)).sum();
          assertThat(reader.store.statistics().unfoldedWrites()).isZero();
          assertThat(trips + reader.read(KEY)).isZero();
          assertSeesLastWrite(reader);
        });
  }

  @Test
  void aPausedHolderDelaysWritersByOneLeaseOnceAndServesNothingStale() {
    holderFails(reader -> reader.process.pause(3 * SECOND), true);
  }

  @Test
  void soDoesOneThatIsCutOff() {
    holderFails(
        reader -> network.cutOff(reader.process.machine, deployment.machines(), 3 * SECOND), true);
  }

  @Test
  void soDoesOneThatIsKilled() {
    holderFails(reader -> reader.process.kill(), false);
  }

  private void holderFails(Consumer<Service> fault, boolean comesBack) {
    script(
        () -> {
          Service reader = reader();
          reader.awaitLease();
          fault.accept(reader);
          assertThat(put(writer.table)).isBetween(ONE_LEASE / 4, ONE_LEASE);
          for (int i = 0; i < 10; i++) {
            assertThat(put(writer.table)).isLessThan(ONE_LEASE / 3);
          }
          if (comesBack) {
            assertSeesLastWrite(reader);
          }
        });
  }

  @Test
  void aPausedSoleWriterDelaysANewOneByAShortLeaseToo() {
    script(
        () -> {
          sim.await("it is exclusive", 10 * SECOND, () -> writer.store.statistics().isExclusive());
          Service first = writer;
          writer = reader();
          first.process.pause(3 * SECOND);
          assertThat(put(writer.table)).isBetween(ONE_LEASE / 4, ONE_LEASE);
          assertSeesLastWrite(first);
        });
  }

  @Test
  void aHolderThatStallsAgainWaitsLongerForItsNextLease() {
    script(
        () -> {
          Service reader = reader();
          List<Long> waits = new ArrayList<>();
          reader.awaitLease();
          for (int i = 0; i < 5; i++) {
            reader.process.pause(ONE_LEASE);
            put(writer.table);
            waits.add(reader.awaitLease());
          }
          assertThat(waits.getFirst()).isLessThan(SECOND / 2);
          assertThat(waits.getLast()).isGreaterThan(2 * SECOND);
        });
  }

  @Test
  void aHolderThatConfirmsSlowlyCostsWritersLittleOfTheirTime() {
    script(
        () -> {
          Service reader = reader();
          reader.awaitLease();
          grantDelayNanos = 30 * MILLISECOND;
          int slow = 0;
          for (int i = 0; i < 200; i++) {
            reader.read(OTHER);
            slow += put(writer.table) > 15 * MILLISECOND ? 1 : 0;
          }
          assertThat(slow).isBetween(1, 100);
        });
  }

  @Test
  void aLeaseOnOneTableSparesWritesToAnother() {
    script(
        () -> {
          Table[] elsewhere = new Table[1];
          writer.run(() -> elsewhere[0] = writer.store.table("elsewhere"));
          Service reader = reader();
          reader.awaitLease();
          reader.process.pause(SECOND);
          assertThat(put(elsewhere[0])).isLessThan(ONE_LEASE / 4);
          assertThat(put(writer.table)).as("the lease was still out").isGreaterThan(ONE_LEASE / 8);
        });
  }

  @Test
  void aFrontEndThatStopsReadingStopsRenewing() {
    script(
        () -> {
          Service reader = reader();
          reader.awaitLease();
          sim.delay(SECOND);
          renewals = 0;
          sim.delay(SECOND);
          assertThat(renewals).isZero();
          reader.process.pause(SECOND);
          assertThat(put(writer.table)).isLessThan(ONE_LEASE / 4);
        });
  }

  @Test
  void noLeaseGoesToAFrontEndThatReadsLessThanOthersWrite() {
    script(
        () -> {
          Service reader = reader();
          reader.run(
              () -> {
                for (int i = 0; i < 200; i++) {
                  writer.table.put(KEY, KEY);
                  reader.table.get(OTHER);
                }
              });
          assertThat(renewals).isZero();
        });
  }

  @Test
  void theOptionTurnsLeasesOff() {
    script(
        () -> {
          Service reader = new Service(routes -> routes, false);
          reader.read(KEY);
          assertThat(reader.read(KEY)).isEqualTo(100);
          assertThat(renewals).isZero();
        });
  }

  @Test
  void onlySoManyHoldALeaseAtOnce() {
    script(
        () -> {
          List<Service> readers = Stream.generate(this::reader).limit(20).toList();
          for (Service reader : readers) {
            reader.process.start(
                "busy",
                () -> {
                  while (true) {
                    reader.table.get(KEY);
                    sim.delay(5 * MILLISECOND);
                  }
                });
          }
          sim.delay(SECOND);
          assertThat(readers.stream().filter(reader -> reader.read(KEY) < 50))
              .hasSizeBetween(15, 16);
        });
  }

  @Test
  void anOlderFrontEndIsExclusiveAsBeforeAndSeesOtherWrites() {
    script(
        () -> {
          Service older = new Service(ReleaseOneRoutes::new, true);
          sim.await(
              "it is exclusive",
              10 * SECOND,
              () -> {
                older.run(() -> older.table.put(OTHER, OTHER));
                return older.store.statistics().isExclusive();
              });
          older.awaitLease();
          older.process.pause(SECOND / 2);
          assertThat(put(writer.table)).isGreaterThan(SECOND / 3);
          assertSeesLastWrite(older);
        });
  }

  private Service reader() {
    return new Service(routes -> routes, true);
  }

  /** Has the writer put a new value, and returns how long that took. */
  private long put(Table table) {
    long[] nanos = new long[1];
    writer.run(
        () -> {
          long began = sim.now();
          table.put(KEY, Values.key("v" + ++writes));
          nanos[0] = sim.now() - began;
        });
    return nanos[0];
  }

  private void assertSeesLastWrite(Service reader) {
    reader.run(() -> assertThat(Values.text(reader.table.get(KEY))).isEqualTo("v" + writes));
  }

  /** The first front-end, which has the writer lock, counts for no renewals. */
  private void script(Runnable steps) {
    PlantedBug tap =
        new PlantedBug() {
          @Override
          Reply call(Fabric fabric, Request request, long patienceNanos) throws IOException {
            Reply reply = fabric.call(request, patienceNanos);
            if (request instanceof Request.RenewReadLease renewal && !renewal.everything()) {
              renewals++;
              sim.delay(grantDelayNanos);
            }
            return reply;
          }
        };
    deployment =
        new LoneDeployment(new Deployment.Setting(sim, network, Sizes.draw(sim), 2 * SECOND, tap));
    sim.run(
        () -> {
          deployment.start(new Machine(sim, "operator").boot());
          writer = reader();
          put(writer.table);
          steps.run();
        });
  }
}
