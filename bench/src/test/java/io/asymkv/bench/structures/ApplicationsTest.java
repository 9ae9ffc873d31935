package io.asymkv.bench.structures;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.WrongResultException;
import io.asymkv.frontend.sdk.Client;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(300)
class ApplicationsTest {
  private static final int CALLERS = 8;

  private static Client store;
  private static AsymKv subject;

  private final RandomGenerator random = new SplittableRandom(1);

  @BeforeAll
  static void open(@TempDir Path directory) {
    store = Mode.BATCH.connect("file:" + directory, 10 << 20);
    subject = new AsymKv(store);
  }

  @AfterEach
  void dropTables() {
    store.tables().stream()
        .map(Table::name)
        .filter(name -> !name.equals("bench"))
        .forEach(store::dropTable);
    store.lists().forEach(list -> store.dropTable(list.name()));
  }

  @AfterAll
  static void close() {
    store.close();
  }

  private static void keepsItsInvariantUntil(Application application, Consumer<Store> damage)
      throws Exception {
    assertThat(application.load(subject)).isPositive();
    Sample sample =
        Mode.BATCH.running(application, store, CALLERS).turn().take(Duration.ofMillis(100));
    assertThat(sample.operations()).isPositive();
    assertThat(store.statistics().unfoldedWrites()).isZero();
    application.verify(store);
    damage.accept(store);
    assertThatThrownBy(() -> application.verify(store)).isInstanceOf(WrongResultException.class);
  }

  private static void deleteAKey(Table table) {
    table.delete(table.scanAsync(KeyRange.all().limit(1)).join().getFirst().key());
  }

  @Test
  void anIndexHoldsWhatWasWritten() throws Exception {
    keepsItsInvariantUntil(
        new IndexWrites("t", "skiplist", 100, CALLERS), s -> deleteAKey(s.table("t")));
  }

  @Test
  void aListHoldsWhatWasPushedAndNotPopped() throws Exception {
    keepsItsInvariantUntil(new PushesAndPops("queue", 1000), s -> s.queue("queue").pop());
    keepsItsInvariantUntil(
        new PushesAndPops("stack", 1000), s -> s.stack("stack").push(s.stack("stack").peek()));
  }

  @Test
  void theBankKeepsItsMoneyUnderConflicts() throws Exception {
    keepsItsInvariantUntil(
        new SmallBank(10), s -> s.table("savings").put(SmallBank.bytes(3), SmallBank.bytes(-1)));
  }

  @Test
  void theRegisterKeepsItsForwardings() throws Exception {
    keepsItsInvariantUntil(new Tatp(20), s -> deleteAKey(s.table("forwardings")));
  }

  @Test
  void eachBankTransactionMovesTheRightMoney() {
    SmallBank bank = new SmallBank(2);
    bank.load(subject);
    SmallBank.Tables tables = SmallBank.Tables.in(store);
    record Step(
        SmallBank.Kind kind, long cents, boolean writes, long savings, long checking, long other) {}
    for (Step step :
        List.of(
            new Step(SmallBank.Kind.BALANCE, 1, false, 100_000, 100_000, 100_000),
            new Step(SmallBank.Kind.DEPOSIT_CHECKING, 5, true, 100_000, 100_005, 100_000),
            new Step(SmallBank.Kind.TRANSACT_SAVINGS, -7, true, 99_993, 100_005, 100_000),
            new Step(SmallBank.Kind.SEND_PAYMENT, 4, true, 99_993, 100_001, 100_004),
            new Step(SmallBank.Kind.WRITE_CHECK, 1, true, 99_993, 100_000, 100_004),
            new Step(SmallBank.Kind.AMALGAMATE, 1, true, 0, 0, 299_997),
            new Step(SmallBank.Kind.TRANSACT_SAVINGS, -1, false, 0, 0, 299_997),
            new Step(SmallBank.Kind.SEND_PAYMENT, 1, false, 0, 0, 299_997),
            new Step(SmallBank.Kind.WRITE_CHECK, 1, true, 0, -101, 299_997))) {
      boolean wrote = bank.run(store, tables, step.kind(), 0, 1, step.cents());
      assertThat(
              new Step(
                  step.kind(),
                  step.cents(),
                  wrote,
                  SmallBank.number(tables.savings().get(SmallBank.bytes(0))),
                  SmallBank.number(tables.checking().get(SmallBank.bytes(0))),
                  SmallBank.number(tables.checking().get(SmallBank.bytes(1)))))
          .isEqualTo(step);
    }
    bank.verify(store);
  }

  /** The rates follow from the population: 2.5 of 4 types are there, and 1.5 of 3 forwardings. */
  @Test
  void tatpsTransactionsFindTheirRowsAsOftenAsTheyShould() {
    Tatp tatp = new Tatp(1009);
    tatp.load(subject);
    TatpTables tables = TatpTables.in(store);
    Map<Tatp.Kind, Double> rates =
        Map.of(
            Tatp.Kind.GET_SUBSCRIBER_DATA, 1.0,
            Tatp.Kind.GET_ACCESS_DATA, 0.625,
            Tatp.Kind.GET_NEW_DESTINATION, 0.15,
            Tatp.Kind.UPDATE_SUBSCRIBER_DATA, 0.625,
            Tatp.Kind.UPDATE_LOCATION, 1.0,
            Tatp.Kind.INSERT_CALL_FORWARDING, 0.3125,
            Tatp.Kind.DELETE_CALL_FORWARDING, 0.3125);
    for (Tatp.Kind kind : Tatp.Kind.values()) {
      // One outer transaction saves a flush for each.
      long found =
          store.transact(
              _ ->
                  IntStream.range(0, 500)
                      .filter(_ -> tatp.run(store, tables, kind, random))
                      .count());
      assertThat(found / 500.0).as(kind.name()).isCloseTo(rates.get(kind), within(0.06));
    }
    tatp.verify(store);
  }

  @Test
  void transactionsAreDrawnInTheirShares() {
    for (Weighted[] kinds : List.<Weighted[]>of(SmallBank.Kind.values(), Tatp.Kind.values())) {
      assertThat(Stream.of(kinds).mapToInt(Weighted::percent).sum()).isEqualTo(100);
      Map<Weighted, Long> counts =
          Stream.generate(() -> Weighted.draw(kinds, random))
              .limit(100_000)
              .collect(Collectors.groupingBy(kind -> kind, Collectors.counting()));
      for (Weighted kind : kinds) {
        assertThat(counts.get(kind) / 1000.0).isCloseTo(kind.percent(), within(0.5));
      }
    }
  }
}
