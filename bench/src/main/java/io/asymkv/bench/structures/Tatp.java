package io.asymkv.bench.structures;

import static io.asymkv.bench.structures.TatpTables.key;

import io.asymkv.Batch;
import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.Transaction;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.WrongResultException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BooleanSupplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * TATP's seven transactions on a phone network's register of subscribers. By design, many of them
 * look for a row that is not there, and then do nothing.
 *
 * <p>The forwardings must be those loaded, plus those inserted, less those deleted.
 */
final class Tatp implements Application {
  enum Kind implements Weighted {
    GET_SUBSCRIBER_DATA(35, false),
    GET_NEW_DESTINATION(10, false),
    GET_ACCESS_DATA(35, false),
    UPDATE_SUBSCRIBER_DATA(2, true),
    UPDATE_LOCATION(14, true),
    INSERT_CALL_FORWARDING(2, true),
    DELETE_CALL_FORWARDING(2, true);

    private final int percent;
    private final boolean writes;

    Kind(int percent, boolean writes) {
      this.percent = percent;
      this.writes = writes;
    }

    @Override
    public int percent() {
      return percent;
    }
  }

  private final int subscribers;

  /** The sum of the hashes of the forwardings' keys. */
  private final LongAdder forwardings = new LongAdder();

  Tatp(int subscribers) {
    this.subscribers = subscribers;
  }

  @Override
  public long load(AsymKv store) {
    TatpTables tables = TatpTables.in(store.store());
    RandomGenerator random = new SplittableRandom(subscribers);
    LongAdder rawBytes = new LongAdder();
    store.write(
        subscribers,
        (batch, i) -> {
          List<Batch.Write> writes = batch.writes();
          int before = writes.size();
          tables.populate(batch, i + 1, random);
          for (Batch.Write write : writes.subList(before, writes.size())) {
            rawBytes.add(write.key().length + present(write.value()).length);
            if (write.table().equals(tables.forwardings())) {
              forwardings.add(Arrays.hashCode(write.key()));
            }
          }
        });
    return rawBytes.sum();
  }

  @Override
  public BooleanSupplier caller(Store store, int index, RandomGenerator random) {
    TatpTables tables = TatpTables.in(store);
    Kind[] kinds = Kind.values();
    return () -> {
      Kind kind = Weighted.draw(kinds, random);
      return run(store, tables, kind, random) && kind.writes;
    };
  }

  /** Runs one transaction, and says whether it found what it looked for. */
  boolean run(Store store, TatpTables tables, Kind kind, RandomGenerator random) {
    int subscriber = anySubscriber(random);
    int type = random.nextInt(1, TatpTables.TYPES + 1);
    int start = TatpTables.START_HOURS.get(random.nextInt(TatpTables.START_HOURS.size()));
    Call call =
        new Call(tables, subscriber, type, start, random.nextInt(1, 25), random.nextInt(1 << 30));
    boolean found =
        switch (kind) {
          case GET_SUBSCRIBER_DATA -> present(tables.subscribers().get(key(call.id()))).length > 0;
          case GET_NEW_DESTINATION -> store.transact(call::getNewDestination);
          case GET_ACCESS_DATA -> tables.access().get(key(call.id(), call.type())) != null;
          case UPDATE_SUBSCRIBER_DATA -> store.transact(call::updateSubscriberData);
          case UPDATE_LOCATION -> store.transact(call::updateLocation);
          case INSERT_CALL_FORWARDING -> store.transact(call::insertCallForwarding);
          case DELETE_CALL_FORWARDING -> store.transact(call::deleteCallForwarding);
        };
    if (found && (kind == Kind.INSERT_CALL_FORWARDING || kind == Kind.DELETE_CALL_FORWARDING)) {
      long hash = Arrays.hashCode(key(call.id(), call.type(), call.start()));
      forwardings.add(kind == Kind.INSERT_CALL_FORWARDING ? hash : -hash);
    }
    return found;
  }

  /** TATP's skewed choice, which favours ids with many bits set. */
  private int anySubscriber(RandomGenerator random) {
    int mask = subscribers <= 1_000_000 ? 0xffff : subscribers <= 10_000_000 ? 0xfffff : 0x1fffff;
    return (random.nextInt(mask + 1) | random.nextInt(1, subscribers + 1)) % subscribers + 1;
  }

  /** One transaction's arguments, which stay the same if it has to run again. */
  private record Call(TatpTables tables, int id, int type, int start, int end, int datum) {
    boolean getNewDestination(Transaction tx) {
      byte[] facility = tx.get(tables.facilities(), key(id, type));
      if (facility == null || facility[TatpTables.ACTIVE] == 0) {
        return false;
      }
      boolean found = false;
      for (int hour : TatpTables.START_HOURS) {
        byte[] row = hour <= start ? tx.get(tables.forwardings(), key(id, type, hour)) : null;
        found |= row != null && end < row[TatpTables.END_HOUR];
      }
      return found;
    }

    boolean updateSubscriberData(Transaction tx) {
      byte[] subscriber = present(tx.get(tables.subscribers(), key(id)));
      byte[] facility = tx.get(tables.facilities(), key(id, type));
      if (facility != null) {
        subscriber[TatpTables.FIRST_BIT] = (byte) (datum & 1);
        facility[TatpTables.DATA_A] = (byte) (datum >> 1);
        tx.put(tables.subscribers(), key(id), subscriber);
        tx.put(tables.facilities(), key(id, type), facility);
      }
      return facility != null;
    }

    boolean updateLocation(Transaction tx) {
      byte[] key = key(lookUp(tx));
      byte[] subscriber = present(tx.get(tables.subscribers(), key));
      ByteBuffer.wrap(subscriber).putInt(TatpTables.VLR_LOCATION, datum);
      tx.put(tables.subscribers(), key, subscriber);
      return true;
    }

    boolean insertCallForwarding(Transaction tx) {
      int owner = lookUp(tx);
      boolean hasFacility = false;
      for (int other = 1; other <= TatpTables.TYPES; other++) {
        hasFacility |= tx.get(tables.facilities(), key(owner, other)) != null && other == type;
      }
      byte[] key = key(owner, type, start);
      boolean allowed = hasFacility && tx.get(tables.forwardings(), key) == null;
      if (allowed) {
        tx.put(tables.forwardings(), key, TatpTables.forwarding(end, datum));
      }
      return allowed;
    }

    boolean deleteCallForwarding(Transaction tx) {
      byte[] key = key(lookUp(tx), type, start);
      boolean found = tx.get(tables.forwardings(), key) != null;
      if (found) {
        tx.delete(tables.forwardings(), key);
      }
      return found;
    }

    /** The last three know the subscriber only by the phone number. */
    private int lookUp(Transaction tx) {
      return ByteBuffer.wrap(present(tx.get(tables.numbers(), TatpTables.number(id)))).getInt();
    }
  }

  @Override
  public void verify(Store store) {
    TatpTables tables = TatpTables.in(store);
    long sum = 0;
    try (Cursor entries = tables.forwardings().scan(KeyRange.all())) {
      for (Entry entry : entries) {
        sum += Arrays.hashCode(entry.key());
      }
    }
    if (sum != forwardings.sum() || tables.subscribers().count(KeyRange.all()) != subscribers) {
      throw new WrongResultException("TATP's rows are not those that its transactions left.");
    }
  }

  private static byte[] present(byte @Nullable [] row) {
    if (row == null) {
      throw new WrongResultException("TATP has lost a subscriber.");
    }
    return row;
  }
}
