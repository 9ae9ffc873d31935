package io.asymkv.gateway.keyspace;

import io.asymkv.Entry;
import io.asymkv.Table;
import io.asymkv.Transaction;
import io.asymkv.gateway.keyspace.Databases.Tables;
import io.asymkv.gateway.resp.RespError;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The keys of one database, within one transaction.
 *
 * <p>The gateway never leaves a string and a hash under one key. The SDK's users can, since they
 * see only the strings. The string then hides the hash, and both go when the key is set or deleted.
 */
public final class Keyspace {
  final Access access;
  final Tables tables;
  final Transaction transaction;
  private final int number;

  Keyspace(Access access, int number, Transaction transaction) {
    this.access = access;
    this.number = number;
    this.tables = access.databases.tables(number);
    this.transaction = transaction;
  }

  /** Which database this is. */
  public int number() {
    return number;
  }

  /** Another database, in the same transaction. */
  public Keyspace database(int other) {
    return access.keys(other);
  }

  /** The store's clock, in milliseconds since 1970. */
  public long now() {
    return transaction.now().toEpochMilli();
  }

  public boolean exists(byte[] key) {
    return transaction.getEntry(tables.strings(), key) != null || header(key) != null;
  }

  public @Nullable Item find(byte[] key) {
    Entry string = transaction.getEntry(tables.strings(), key);
    if (string == null) {
      return header(key);
    }
    access.charge(string.value().length);
    return new Item(string, false);
  }

  private @Nullable Item header(byte[] key) {
    Entry header = transaction.getEntry(tables.hashes(), key);
    return header == null ? null : new Item(header, true);
  }

  /** Returns a key's string, and refuses a hash. */
  public @Nullable Item string(byte[] key) {
    return find(key, false);
  }

  /** Returns a key's hash, which is empty if the key is absent, and refuses a string. */
  public Hash hash(byte[] key) {
    return new Hash(this, key, find(key, true));
  }

  private @Nullable Item find(byte[] key, boolean hash) {
    Item item = find(key);
    if (item != null && item.isHash() != hash) {
      throw new RespError("WRONGTYPE", "Operation against a key holding the wrong kind of value");
    }
    return item;
  }

  /** Makes a key a string, whatever it held. */
  public void set(byte[] key, byte[] value, long deadline) {
    discardHash(key);
    put(tables.strings(), key, value, deadline);
  }

  /** Changes the string that was found under a key, and keeps its deadline. */
  public void update(byte[] key, @Nullable Item old, byte[] value) {
    put(tables.strings(), key, value, old == null ? Item.FOREVER : old.deadline());
  }

  /** Removes a key, and says whether it was there. */
  public boolean delete(byte[] key) {
    boolean string = transaction.getEntry(tables.strings(), key) != null;
    if (string) {
      transaction.delete(tables.strings(), key);
    }
    return discardHash(key) || string;
  }

  private boolean discardHash(byte[] key) {
    Item header = header(key);
    if (header != null) {
      new Hash(this, key, header).discard();
    }
    return header != null;
  }

  /** Gives an item another deadline, or none. */
  public void expire(Item item, long deadline) {
    if (item.isHash()) {
      new Hash(this, item.key(), item).move(item.key(), deadline);
    } else {
      set(item.key(), item.value(), deadline);
    }
  }

  /** Moves an item to another key, in place of what was there. */
  public void rename(Item item, byte[] key) {
    if (item.isHash()) {
      delete(key);
      new Hash(this, item.key(), item).move(key, item.deadline());
    } else {
      set(key, item.value(), item.deadline());
      delete(item.key());
    }
  }

  /** Copies an item to another key or database, in place of what was there. */
  public void copy(Item item, Keyspace target, byte[] key) {
    if (item.isHash()) {
      target.delete(key);
      new Hash(target, key, null).fill(new Hash(this, item.key(), item), item.deadline());
    } else {
      target.set(key, item.value(), item.deadline());
    }
  }

  void put(Table table, byte[] key, byte[] value, long deadline) {
    if (deadline == Item.FOREVER) {
      transaction.put(table, key, value);
    } else {
      transaction.put(table, key, value, Instant.ofEpochMilli(deadline));
    }
  }
}
