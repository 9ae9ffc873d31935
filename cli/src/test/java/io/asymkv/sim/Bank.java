package io.asymkv.sim;

import io.asymkv.Codec;
import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.Table;
import io.asymkv.Transaction;

/**
 * Transfers between accounts, whose sum is always 0. An empty account is deleted, so range reads
 * meet phantoms. The sum is checked inside a body, since even a run that loses sees one state.
 */
record Bank(Simulation sim, boolean partitioned) implements Workload {
  private static final int ACCOUNTS = 5;

  /** A transaction has to keep to one partition. */
  private static final String TAG = "{account}";

  @Override
  public void write(Session session) {
    int from = sim.random().nextInt(ACCOUNTS);
    int to = sim.random().nextInt(ACCOUNTS);
    int amount = sim.random().nextInt(1, 3);
    boolean audits = sim.oneIn(4);
    session
        .store()
        .transact(
            tx -> {
              add(tx, session.accounts(), from, -amount);
              pauseSometimes();
              add(tx, session.accounts(), to, amount);
              return audits ? requireZero(sumOfRange(tx, session.accounts())) : 0;
            });
  }

  private static void add(Transaction tx, Table accounts, int account, long amount) {
    long balance = balance(tx, accounts, account) + amount;
    if (balance == 0) {
      tx.delete(accounts, key(account));
    } else {
      tx.put(accounts, key(account), Codec.DECIMAL.encode(balance));
    }
  }

  @Override
  public void read(Session session) {
    if (sim.oneIn(2)) {
      audit(session);
    } else {
      session.store().transact(tx -> requireZero(sumOfKeys(tx, session.accounts())));
    }
  }

  @Override
  public void audit(Session session) {
    session.store().transact(tx -> requireZero(sumOfRange(tx, session.accounts())));
  }

  private long sumOfKeys(Transaction tx, Table accounts) {
    long sum = 0;
    for (int account = 0; account < ACCOUNTS; account++) {
      sum += balance(tx, accounts, account);
      pauseSometimes();
    }
    return sum;
  }

  private long sumOfRange(Transaction tx, Table accounts) {
    long sum = 0;
    try (Cursor cursor =
        tx.scan(accounts, partitioned ? KeyRange.prefix(Values.key(TAG)) : KeyRange.all())) {
      for (Entry entry : cursor) {
        sum += Codec.DECIMAL.decode(entry.value());
      }
    }
    return sum;
  }

  private void pauseSometimes() {
    if (sim.oneIn(4)) {
      sim.delay(sim.upTo(40 * Simulation.MILLISECOND));
    }
  }

  private static long balance(Transaction tx, Table accounts, int account) {
    byte[] value = tx.get(accounts, key(account));
    return value == null ? 0 : Codec.DECIMAL.decode(value);
  }

  private static byte[] key(int account) {
    return Values.key(TAG + account);
  }

  private static long requireZero(long sum) {
    if (sum != 0) {
      throw new AssertionError("The accounts add up to " + sum + ".");
    }
    return sum;
  }
}
