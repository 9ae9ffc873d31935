package io.asymkv.cli.fabrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.Child;
import io.asymkv.cli.Main;
import io.asymkv.cli.Processes;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.Dialer;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Request;
import io.asymkv.frontend.tcp.TcpFabric;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Front-ends in processes of their own, over soft-RoCE. */
class RdmaProcessesInGuest {
  private static final int RECORDS = 300;
  private static final int OPERATIONS = 600;

  @AutoClose private final Processes processes = new Processes();
  @AutoClose private SmallBackend backend;

  @TempDir private Path directory;

  private void start(long leaseNanos) {
    backend = new SmallBackend(directory, Guest.HOST, leaseNanos);
  }

  private String url() {
    return "tcp://" + backend.address() + "?fabric=rdma&cache=0&timeout=120s";
  }

  @Test
  void ycsbVerifiesEveryReadAndReadsCostTheBackEndNoRequest() {
    start(SmallBackend.OUTLASTED_LEASE_NANOS);
    assertThat(ycsb("-load", "")).contains("[INSERT], Return=OK, " + RECORDS);
    assertThat(ycsb("-t", "readproportion=0.5 updateproportion=0.5"))
        .contains("[VERIFY], Return=OK", "[UPDATE], Return=OK");

    try (io.asymkv.Store store = backend.connect("rdma")) {
      assertThat(store.check().entries()).isEqualTo(RECORDS);
      io.asymkv.Table table = store.table("usertable");
      List<byte[]> keys = new ArrayList<>();
      try (io.asymkv.Cursor entries = table.scan(io.asymkv.KeyRange.all())) {
        entries.forEach(entry -> keys.add(entry.key()));
      }
      // A directory that is not exclusive polls, and asks the back-end once after each of its
      // seals.
      long start = System.nanoTime();
      while (!store.statistics().isExclusive()) {
        assertThat(System.nanoTime() - start).isLessThan(Caller.PATIENCE);
        Signal.sleep(Host.SYSTEM, MILLISECONDS.toNanos(20));
      }
      table.get(keys.getFirst());
      long requests = backend.primary.readRequests();
      long trips = store.statistics().readRoundTrips();
      keys.forEach(key -> assertThat(table.get(key)).isNotNull());
      assertThat(store.statistics().readRoundTrips() - trips).isGreaterThanOrEqualTo(RECORDS);
      assertThat(backend.primary.readRequests()).isEqualTo(requests);
    }
  }

  private String ycsb(String phase, String mix) {
    List<String> arguments =
        new ArrayList<>(
            List.of(phase, "-db", "io.asymkv.bench.ycsb.AsymKvBinding", "-threads", "2"));
    String properties =
        "workload=site.ycsb.workloads.CoreWorkload dataintegrity=true fieldcount=3 requestdistribution=zipfian"
            + " measurementtype=histogram recordcount=%d operationcount=%d asymkv.store=%s %s"
                .formatted(RECORDS, OPERATIONS, url(), mix);
    Stream.of(properties.strip().split(" "))
        .forEach(property -> arguments.addAll(List.of("-p", property)));
    ProcessBuilder command = Guest.java(Main.class, arguments.toArray(String[]::new));
    command
        .command()
        .replaceAll(word -> word.equals(Main.class.getName()) ? "site.ycsb.Client" : word);
    command
        .environment()
        .merge("CLASSPATH", ":bench/target/classes:bench/target/lib/*", String::concat);
    String output = processes.start(command).awaitSuccess();
    assertThat(output.lines().filter(line -> line.contains("Return=")))
        .allMatch(line -> line.contains("Return=OK"));
    return output;
  }

  /** Answers each line of its input, which is "lock" or "unlock", with the kind of the reply. */
  static final class Racer {
    public static void main(String[] arguments) throws IOException {
      Fabric fabric =
          Dialer.of("rdma", TcpFabric::connect).dial(Address.parse(arguments[0]), Caller.PATIENCE);
      Caller caller = new Caller(fabric, ProcessHandle.current().pid()).leased();
      System.out.println("ready");
      BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      for (String line = input.readLine(); line != null; line = input.readLine()) {
        Request request = line.equals("lock") ? new Request.Lock(false) : new Request.Unlock();
        System.out.println(caller.call(request).getClass().getSimpleName());
      }
    }
  }

  @Test
  void ofTwoProcessesThatRaceForTheLockOneWinsEachTime() {
    start(SmallBackend.LONG_LEASE_NANOS);
    List<Child> racers =
        Stream.generate(
                () -> processes.start(Guest.java(Racer.class, backend.address().toString())))
            .limit(2)
            .toList();
    racers.forEach(racer -> racer.awaitLines(1));
    for (int round = 1; round <= 50; round++) {
      List<Child> order = round % 2 == 0 ? racers : racers.reversed();
      assertThat(tellAll(order, "lock", 2 * round)).containsExactlyInAnyOrder("Locked", "Failure");
      assertThat(tellAll(order, "unlock", 2 * round + 1)).containsOnly("Done");
    }
  }

  private static List<String> tellAll(List<Child> racers, String line, int linesAfter) {
    racers.forEach(racer -> racer.send(line));
    return racers.stream().map(racer -> racer.awaitLines(linesAfter).getLast()).toList();
  }

  @Test
  void aLockedMemoryLimitIsAnErrorThatNamesTheRemedy() {
    start(SmallBackend.LONG_LEASE_NANOS);
    ProcessBuilder command = Guest.java(Main.class, "get", "key", "--store", url());
    command
        .command()
        .addAll(0, List.of("prlimit", "--memlock=65536", "setpriv", "--bounding-set=-ipc_lock"));
    Child get = processes.start(command);
    assertThat(get.awaitExit()).as(get.err()).isEqualTo(3);
    assertThat(get.err()).contains("limited to 64.0 KiB", "ulimit -l");
  }
}
