package io.asymkv;

import static io.asymkv.Fixtures.await;
import static io.asymkv.Fixtures.bytes;
import static io.asymkv.Fixtures.inParallel;
import static io.asymkv.Fixtures.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.fabric.Request;
import io.asymkv.format.Limits;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Queues and stacks through the whole store. Each test leaves the pool sound. */
class ItemListTest {
  @AutoClose static SmallStore backend;
  @AutoClose Store store = backend.connect();
  @AutoClose Store other = backend.connect("cache=32k");

  @BeforeAll
  static void start(@TempDir Path directory) {
    backend = new SmallStore(directory);
  }

  @AfterEach
  void checkAndDrop() {
    assertThat(store.check().problems()).isEmpty();
    store.tables().forEach(table -> store.dropTable(table.name()));
    store.lists().forEach(list -> store.dropTable(list.name()));
    await("the space is back", () -> store.check().allocatedBytes() < 256);
  }

  private static ItemList open(Store in, String kind) {
    return kind.equals("queue") ? in.queue(kind) : in.stack(kind);
  }

  @ParameterizedTest
  @ValueSource(strings = {"queue", "stack"})
  void agreesWithAModel(String kind) {
    Random random = new Random(7);
    List<byte[]> model = new ArrayList<>();
    for (int step = 0; step < 400; step++) {
      Store in = random.nextInt(4) == 0 ? other : store;
      ItemList list = open(in, kind);
      switch (random.nextInt(step % 50 == 0 ? 1 : 8)) {
        case 0 -> assertThat(Arrays.deepEquals(all(list).toArray(), model.toArray())).isTrue();
        case 1 -> {
          model.add(item(random));
          list.push(model.getLast());
        }
        case 2 -> assertThat(list.pop()).isEqualTo(next(model, kind, true));
        case 3 -> assertThat(list.peek()).isEqualTo(next(model, kind, false));
        case 4 -> assertThat(list.size()).isEqualTo(model.size());
        case 5 -> assertThat(step % 5 > 0 || store.check().entries() == model.size()).isTrue();
        default -> mix(in, list, model, random.nextLong(), step % 200 < 100 ? 7 : 2);
      }
    }
  }

  /** One transaction of pushes and pops, which sees its own. */
  private static void mix(Store in, ItemList list, List<byte[]> model, long seed, int pushesInTen) {
    List<byte[]> after =
        in.transact(
            tx -> {
              Random random = new Random(seed);
              List<byte[]> mine = new ArrayList<>(model);
              for (int left = random.nextInt(60); left > 0; left--) {
                if (random.nextInt(10) < pushesInTen) {
                  mine.add(item(random));
                  tx.push(list, mine.getLast());
                } else {
                  assertThat(tx.peek(list)).isEqualTo(next(mine, list.kind(), false));
                  assertThat(tx.pop(list)).isEqualTo(next(mine, list.kind(), true));
                }
              }
              assertThat(tx.size(list)).isEqualTo(mine.size());
              return mine;
            });
    model.clear();
    model.addAll(after);
  }

  private static byte[] next(List<byte[]> model, String kind, boolean remove) {
    int at = kind.equals("queue") ? 0 : model.size() - 1;
    return model.isEmpty() ? null : remove ? model.remove(at) : model.get(at);
  }

  private static byte[] item(Random random) {
    int size = random.nextInt(300);
    byte[] item = new byte[random.nextInt(size == 0 ? 100_000 : size < 60 ? 1000 : 60)];
    random.nextBytes(item);
    return item;
  }

  private static List<byte[]> all(ItemList list) {
    List<byte[]> items = new ArrayList<>();
    list.items().forEach(items::add);
    return items;
  }

  @ParameterizedTest
  @ValueSource(strings = {"queue", "stack"})
  void concurrentConsumersGetEachItemOnce(String kind) {
    Set<String> popped = ConcurrentHashMap.newKeySet();
    inParallel(
        12,
        thread -> {
          ItemList list = open(thread % 2 == 0 ? store : other, kind);
          int[] lastFrom = new int[12];
          for (int i = 1; i <= 40; i++) {
            list.push(bytes(thread + " " + i));
            // Each thread has pushed more than it has popped, so there is always an item.
            String item = text(list.pop());
            assertThat(popped.add(item)).as("%s is new", item).isTrue();
            int[] parts = Stream.of(item.split(" ")).mapToInt(Integer::parseInt).toArray();
            assertThat(kind.equals("stack") || parts[1] > lastFrom[parts[0]]).isTrue();
            lastFrom[parts[0]] = parts[1];
          }
        });
    assertThat(open(store, kind).pop()).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"queue", "stack"})
  void consumersThatWaitTogetherShareOneRecord(String kind) {
    Tap tap = new Tap(backend.address());
    try (Store tapped = tap.connect(Duration.ofSeconds(60))) {
      ItemList list = open(tapped, kind);
      long before = tapped.statistics().writeRoundTrips();
      IntStream.range(0, 20).forEach(i -> list.push(bytes(i)));
      assertThat(tapped.statistics().writeRoundTrips() - before).isBetween(20L, 25L);
      Set<Thread> consumers = ConcurrentHashMap.newKeySet();
      Set<Long> records = ConcurrentHashMap.newKeySet();
      tap.handler =
          (request, fabric, patience) -> {
            if (request instanceof Request.Append append
                && records.add(append.sequence())
                && records.size() == 1) {
              await(
                  "all wait",
                  () ->
                      consumers.stream()
                              .filter(t -> t.getState() == Thread.State.TIMED_WAITING)
                              .count()
                          >= 29);
            }
            return fabric.call(request, patience);
          };
      AtomicInteger served = new AtomicInteger();
      inParallel(
          30,
          _ -> {
            consumers.add(Thread.currentThread());
            served.addAndGet(list.pop() == null ? 0 : 1);
          });
      assertThat(served).hasValue(20);
      assertThat(records).hasSizeLessThanOrEqualTo(4);
    }
  }

  @Test
  void aPushConflictsOnlyWithAPopWhoseResultItChanges() {
    store.queue("queue").push(bytes("old"));
    store.stack("stack").push(bytes("old"));
    assertThat(popDuringAPush("queue")).containsExactly("old");
    assertThat(popDuringAPush("stack")).containsExactly("old", "new");
    store.queue("queue").pop();
    assertThat(popDuringAPush("queue")).containsExactly(null, "new");
  }

  /** Returns what each run of the transaction popped. */
  private List<String> popDuringAPush(String kind) {
    List<String> runs = new ArrayList<>();
    ItemList list = open(store, kind);
    Table results = store.table("results");
    store.transact(
        tx -> {
          runs.add(text(tx.pop(list)));
          if (runs.size() == 1) {
            open(other, kind).push(bytes("new"));
          }
          tx.put(results, bytes("done"), bytes(""));
          return null;
        });
    return runs;
  }

  @Test
  void aTransactionNeverPopsAnItemWithoutSeeingWhatCameWithIt() {
    ItemList queue = store.queue("queue");
    Table table = store.table("t");
    AtomicBoolean first = new AtomicBoolean(true);
    store.transact(
        tx -> {
          byte[] details = tx.get(table, bytes("job"));
          if (first.getAndSet(false)) {
            Table theirs = other.table("t");
            ItemList jobs = other.queue("queue");
            other.transact(
                inner -> {
                  inner.put(theirs, bytes("job"), bytes("details"));
                  inner.push(jobs, bytes("job"));
                  return null;
                });
            queue.size();
          }
          assertThat(text(tx.pop(queue))).isEqualTo("job");
          assertThat(details).isNotNull();
          return null;
        });
  }

  @Test
  void aBodyThatThrowsTakesItsPushesAndPopsBack() {
    ItemList queue = store.queue("queue");
    queue.push(bytes("a"));
    store.transact(
        tx -> {
          tx.push(queue, bytes("b"));
          assertThatThrownBy(
                  () ->
                      store.transact(
                          inner -> {
                            inner.push(queue, bytes("c"));
                            throw new IllegalStateException(text(queue.pop()) + text(queue.pop()));
                          }))
              .hasMessage("ab");
          return null;
        });
    assertThat(queue.items()).map(Fixtures::text).containsExactly("a", "b");
  }

  @ParameterizedTest
  @ValueSource(strings = {"queue", "stack"})
  void aPushAndAPopThatMeetInTheOverlayNeverReachThePool(String kind) {
    store.close();
    other.close();
    Tap tap = new Tap(backend.address());
    store = tap.connect(Duration.ofSeconds(60));
    ItemList list = open(store, kind);
    store.check();
    AtomicBoolean holding = new AtomicBoolean();
    AtomicBoolean met = new AtomicBoolean();
    AtomicInteger grants = new AtomicInteger();
    tap.handler =
        (request, fabric, patience) -> {
          grants.addAndGet(request instanceof Request.ReserveSlabs ? 1 : 0);
          if (request instanceof Request.AppendFold) {
            holding.set(true);
            await("they have met", met::get);
          }
          return fabric.call(request, patience);
        };
    store.queue("holds the directory up");
    await("a fold is under way", holding::get);
    list.pushAsync(new byte[200_000]).join();
    assertThat(list.pop()).hasSize(200_000);
    met.set(true);
    assertThat(store.check().entries()).isZero();
    assertThat(grants).as("requests for slabs").hasValue(0);
  }

  @Test
  void aWalkGivesEveryItemThatStaysInOrder() {
    ItemList queue = store.queue("queue");
    IntStream.range(0, 9000).mapToObj(i -> queue.pushAsync(bytes(i))).toList().getLast().join();
    Iterator<byte[]> walk = other.queue("queue").items().iterator();
    assertThat(text(walk.next())).isEqualTo("0");
    store.transact(tx -> IntStream.range(0, 3000).mapToObj(_ -> tx.pop(queue)).toList());
    queue.push(bytes(9000));
    List<Integer> rest = new ArrayList<>();
    walk.forEachRemaining(item -> rest.add(Integer.valueOf(text(item))));
    assertThat(rest).isSorted().doesNotHaveDuplicates();
    assertThat(rest.subList(rest.size() - 6000, rest.size())).startsWith(3000).endsWith(8999);
  }

  @Test
  void oneKindIsNeverTakenForAnother() {
    ItemList queue = store.queue("q");
    store.table("t");
    assertThatThrownBy(() -> store.table("q")).hasMessageContaining("'q' is a queue, not a table");
    assertThatThrownBy(() -> store.stack("q")).hasMessageContaining("is a queue, not a stack");
    assertThatThrownBy(() -> store.queue("t")).hasMessageContaining("is a table, not a queue");
    assertThatThrownBy(() -> store.createTable("u", "stack"))
        .hasMessageContaining("not a kind of index");
    assertThatThrownBy(() -> store.findTable("q")).hasMessageContaining("is a queue, not a table");
    assertThat(store.tables()).extracting(Table::name).containsExactly("t");
    assertThat(store.lists()).extracting(ItemList::name).containsExactly("q");
    assertThat(store.catalog()).containsEntry("q", "queue").hasSize(store.tables().size() + 1);
    assertThat(store.findList("q")).map(ItemList::kind).contains("queue");
    assertThat(store.findList("missing")).isEmpty();
    assertThatThrownBy(() -> store.findList(store.table("plain").name()))
        .hasMessageContaining("is a table");
    assertThatThrownBy(() -> other.transact(tx -> tx.pop(queue)))
        .hasMessageContaining("another Store's");
    assertThatThrownBy(() -> queue.push(new byte[Limits.VALUE_BYTES + 1]))
        .isInstanceOf(LimitExceededException.class);
    other.dropTable("q");
    assertThatThrownBy(queue::pop).isInstanceOf(NoSuchTableException.class);
    assertThat(store.queue("q").size()).isZero();
  }
}
