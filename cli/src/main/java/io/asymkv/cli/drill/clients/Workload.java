package io.asymkv.cli.drill.clients;

import io.asymkv.Codec;
import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.cli.child.ChildJvm;
import io.asymkv.cli.child.Children;
import io.asymkv.cli.history.Action;
import io.asymkv.cli.history.Operation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The clients of one fresh table. Each front-end has writers, and a reader that goes on asking
 * while the writers are held up. Only the thread that runs the drill calls it.
 */
public final class Workload {
  private static final int WRITERS_PER_FRONT_END = 2;

  /** A front-end and those of its clients that may write. */
  public record Group(FrontEnd frontEnd, List<Client> writers) {
    public void setWriting(boolean on) {
      writers.forEach(writer -> writer.setWriting(on));
    }

    /** Whether it holds the writer lock, and nobody else writes. */
    public boolean isExclusive() {
      return frontEnd.isExclusive();
    }
  }

  private final String table;
  private final SplittableRandom random;
  private final List<Client> clients = new ArrayList<>();
  private final List<Group> groups = new ArrayList<>();
  private final List<Operation> othersCalls = new ArrayList<>();

  /** Makes the table, and starts clients that only read. */
  public Workload(List<Store> stores, String table, SplittableRandom random) {
    this.table = table;
    this.random = random;
    for (Store store : stores) {
      FrontEnd frontEnd = new LocalFrontEnd(store, table);
      String prefix = "f" + (groups.size() + 1);
      List<Client> writers = new ArrayList<>();
      for (int i = 1; i <= WRITERS_PER_FRONT_END; i++) {
        writers.add(start(prefix + "w" + i, frontEnd));
      }
      start(prefix + "r", frontEnd);
      groups.add(new Group(frontEnd, writers));
    }
  }

  private Client start(String name, FrontEnd frontEnd) {
    Client client = new Client(name, frontEnd, random.split());
    clients.add(client);
    return client;
  }

  public String table() {
    return table;
  }

  /** One for each store, in their order. */
  public List<Group> groups() {
    return groups;
  }

  /** Starts a front-end in a process of its own. It makes no call until it is {@link #join}ed. */
  public ChildJvm launch(Children children, String url) {
    return children.java("front-end", RemoteFrontEnd.class, List.of(url, table));
  }

  /** Gives a launched process a client, which only reads until it is told otherwise. */
  public Group join(ChildJvm process) {
    process.awaitReady();
    FrontEnd frontEnd = new RemoteFrontEnd(process);
    return new Group(frontEnd, List.of(start("p" + clients.size(), frontEnd)));
  }

  /** Has the clients rest longer, so that a busy reader's reads far outnumber their writes. */
  public void slowDown() {
    clients.forEach(Client::slowDown);
  }

  /** Takes calls that none of its clients made. */
  void addToHistory(List<Operation> calls) {
    othersCalls.addAll(calls);
  }

  public SlowCalls slowCalls() {
    return new SlowCalls(clients.stream().flatMap(client -> client.slowCalls().stream()).toList());
  }

  /** Becomes true once every living client has had so many more answers, writers to writes. */
  public BooleanSupplier progress(int answers) {
    Map<Client, Long> goals = new HashMap<>();
    clients.forEach(client -> goals.put(client, client.answers() + answers));
    return () ->
        goals.entrySet().stream()
            .allMatch(
                goal ->
                    goal.getKey().ended().isDone() || goal.getKey().answers() >= goal.getValue());
  }

  /** The longest that a writer has waited for a call that ended since this was last asked. */
  public Duration takeLongestWait() {
    return Duration.ofNanos(
        clients.stream().mapToLong(Client::takeLongestWaitNanos).max().orElse(0));
  }

  /** For how long the oldest unanswered call of a writer has waited. */
  public Duration stall() {
    return Duration.ofNanos(clients.stream().mapToLong(Client::waitingNanos).max().orElse(0));
  }

  /** An error that a call has ended with, or null. Callers should see delays only. */
  public @Nullable String error() {
    return clients.stream()
        .filter(client -> client.ended().isCompletedExceptionally())
        .map(client -> "Client " + client.name() + " got " + client.ended().exceptionNow())
        .findFirst()
        .orElse(null);
  }

  /** Asks the clients to stop. */
  public void stop() {
    clients.forEach(Client::stop);
  }

  public boolean hasStopped() {
    return clients.stream().allMatch(client -> client.ended().isDone());
  }

  /** Once the clients have stopped, reads the whole table back and judges their history. */
  public Audit audit(Store reader) {
    List<Operation> history = new ArrayList<>(othersCalls);
    clients.forEach(client -> history.addAll(client.history()));
    Map<String, @Nullable String> found = new HashMap<>();
    history.forEach(call -> found.put(call.key(), null));
    long start = System.nanoTime();
    reader.table(table).as(Codec.STRING, Codec.STRING).forEach(KeyRange.all(), found::put);
    long end = System.nanoTime();
    found.forEach(
        (key, value) ->
            history.add(new Operation("audit", key, new Action.Get(value), start, end)));
    return Audit.of(history);
  }
}
