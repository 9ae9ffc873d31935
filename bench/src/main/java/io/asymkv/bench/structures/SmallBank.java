package io.asymkv.bench.structures;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.Transaction;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.WrongResultException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BooleanSupplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * SmallBank's six transactions on hash tables, with customers drawn uniformly.
 *
 * <p>The bank's money must equal what it began with, plus what committed transactions brought in.
 */
final class SmallBank implements Application {
  static final long OPENING_CENTS = 100_000;

  private static final int MOST_CENTS = 10_000;
  private static final int OVERDRAFT_PENALTY_CENTS = 100;

  enum Kind implements Weighted {
    AMALGAMATE(15),
    BALANCE(15),
    DEPOSIT_CHECKING(15),
    SEND_PAYMENT(25),
    TRANSACT_SAVINGS(15),
    WRITE_CHECK(15);

    private final int percent;

    Kind(int percent) {
      this.percent = percent;
    }

    @Override
    public int percent() {
      return percent;
    }
  }

  /** What a transaction did, and the money that it brought into the bank. */
  private record Outcome(boolean wrote, long cents) {
    static final Outcome NOTHING = new Outcome(false, 0);
  }

  /** Names lead to customers' numbers, and those to their two balances. */
  record Tables(Table accounts, Table savings, Table checking) {
    static Tables in(Store store) {
      return new Tables(
          store.createTable("accounts", "hash"),
          store.createTable("savings", "hash"),
          store.createTable("checking", "hash"));
    }
  }

  private final int customers;
  private final LongAdder broughtIn = new LongAdder();

  SmallBank(int customers) {
    this.customers = customers;
  }

  @Override
  public long load(AsymKv store) {
    Tables tables = Tables.in(store.store());
    store.write(
        customers,
        (batch, i) ->
            batch
                .put(tables.accounts(), name(i), bytes(i))
                .put(tables.savings(), bytes(i), bytes(OPENING_CENTS))
                .put(tables.checking(), bytes(i), bytes(OPENING_CENTS)));
    return customers * (name(0).length + 5L * Long.BYTES);
  }

  @Override
  public BooleanSupplier caller(Store store, int index, RandomGenerator random) {
    Tables tables = Tables.in(store);
    Kind[] kinds = Kind.values();
    return () -> {
      int first = random.nextInt(customers);
      int second = (first + random.nextInt(1, customers)) % customers;
      Kind kind = Weighted.draw(kinds, random);
      long cents = random.nextInt(1, MOST_CENTS);
      boolean withdraws = kind == Kind.TRANSACT_SAVINGS && random.nextBoolean();
      return run(store, tables, kind, first, second, withdraws ? -cents : cents);
    };
  }

  /** Runs one transaction, and says whether it wrote. */
  boolean run(Store store, Tables tables, Kind kind, int first, int second, long cents) {
    Outcome outcome =
        store.transact(
            tx -> {
              Customer customer = new Customer(tx, tables, first);
              return switch (kind) {
                case AMALGAMATE -> customer.giveAllTo(new Customer(tx, tables, second));
                case BALANCE -> customer.askBalance();
                case DEPOSIT_CHECKING -> customer.deposit(cents);
                case SEND_PAYMENT -> customer.pay(new Customer(tx, tables, second), cents);
                case TRANSACT_SAVINGS -> customer.save(cents);
                case WRITE_CHECK -> customer.writeCheck(cents);
              };
            });
    broughtIn.add(outcome.cents());
    return outcome.wrote();
  }

  private static final class Customer {
    private final Transaction tx;
    private final Table savings;
    private final Table checking;
    private final byte[] id;

    Customer(Transaction tx, Tables tables, int number) {
      this.tx = tx;
      this.savings = tables.savings();
      this.checking = tables.checking();
      this.id = bytes(number(tx.get(tables.accounts(), name(number))));
    }

    private long in(Table account) {
      return number(tx.get(account, id));
    }

    private void add(Table account, long cents) {
      tx.put(account, id, bytes(in(account) + cents));
    }

    Outcome askBalance() {
      var _ = in(savings) + in(checking);
      return Outcome.NOTHING;
    }

    Outcome deposit(long cents) {
      add(checking, cents);
      return new Outcome(true, cents);
    }

    Outcome save(long cents) {
      if (in(savings) + cents < 0) {
        return Outcome.NOTHING;
      }
      add(savings, cents);
      return new Outcome(true, cents);
    }

    Outcome writeCheck(long cents) {
      boolean overdrawn = in(savings) + in(checking) < cents;
      return deposit(-cents - (overdrawn ? OVERDRAFT_PENALTY_CENTS : 0));
    }

    Outcome pay(Customer other, long cents) {
      if (in(checking) < cents) {
        return Outcome.NOTHING;
      }
      add(checking, -cents);
      other.add(checking, cents);
      return new Outcome(true, 0);
    }

    Outcome giveAllTo(Customer other) {
      other.add(checking, in(savings) + in(checking));
      tx.put(savings, id, bytes(0));
      tx.put(checking, id, bytes(0));
      return new Outcome(true, 0);
    }
  }

  @Override
  public void verify(Store store) {
    Tables tables = Tables.in(store);
    long found = 0;
    for (Table balances : List.of(tables.savings(), tables.checking())) {
      try (Cursor entries = balances.scan(KeyRange.all())) {
        for (Entry entry : entries) {
          found += number(entry.value());
        }
      }
    }
    long expected = 2 * OPENING_CENTS * customers + broughtIn.sum();
    if (found != expected) {
      throw new WrongResultException("The bank has %d cents, not %d.".formatted(found, expected));
    }
  }

  private static byte[] name(int customer) {
    return ("customer" + (1_000_000_000L + customer)).getBytes(US_ASCII);
  }

  static byte[] bytes(long number) {
    return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
  }

  static long number(byte @Nullable [] value) {
    if (value == null) {
      throw new WrongResultException("The bank has lost an account.");
    }
    return ByteBuffer.wrap(value).getLong();
  }
}
