package io.asymkv.gateway.keyspace;

import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.LimitExceededException;
import io.asymkv.Table;
import io.asymkv.Transaction;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One hash, within one transaction.
 *
 * <p>Its {@link HashHeader} stands under its key, and has its deadline and its id. Each field is an
 * entry under the id, which no other hash ever has. So to rename, expire or delete a hash is to
 * write its header alone. A hash that has a deadline or was deleted has exactly one note, by which
 * the {@link Sweeper} finds its fields. Every change writes the header, whose version serves WATCH.
 */
public final class Hash {
  /** A key of the store, less room for what precedes the name. */
  private static final int MAX_NAME_BYTES = Table.MAX_KEY_BYTES - 32;

  /** A scan gives a hash this small in one piece, as Redis does. */
  private static final int SMALL_SIZE = 128;

  private static final long ID_PREFIX = new SecureRandom().nextLong();
  private static final AtomicLong ID_SUFFIX = new AtomicLong(new SecureRandom().nextLong());

  /** A field's name and value. */
  public record Field(byte[] name, byte[] value) {}

  private final Keyspace keys;
  private final Transaction transaction;
  private final Table fields;
  private final int partition;
  private final FieldKeys layout;
  private final byte[] id;
  private byte[] key;
  private long deadline;
  private long size;

  Hash(Keyspace keys, byte[] key, @Nullable Item header) {
    this.keys = keys;
    this.transaction = keys.transaction;
    this.fields = keys.tables.fields();
    this.partition = keys.access.databases.store().partitionOf(key);
    this.layout = new FieldKeys(keys.access.databases.tag(partition));
    this.key = key;
    HashHeader stored =
        header == null ? new HashHeader(newId(), 0, layout) : HashHeader.decode(header.value());
    if (!Arrays.equals(stored.layout().tag(), layout.tag())) {
      throw new Relocation.Needed(new Relocation(keys.access.databases, keys.tables, key, stored));
    }
    this.id = stored.id();
    this.deadline = header == null ? Item.FOREVER : header.deadline();
    this.size = stored.size();
  }

  private static byte[] newId() {
    long suffix = ID_SUFFIX.getAndIncrement();
    return ByteBuffer.allocate(FieldKeys.ID_BYTES).putLong(ID_PREFIX).putLong(suffix).array();
  }

  public long size() {
    return size;
  }

  public byte @Nullable [] get(byte[] name) {
    byte[] value = size == 0 ? null : transaction.get(fields, fieldKey(name));
    keys.access.charge(value == null ? 0 : value.length);
    return value;
  }

  /** Sets a field, and says whether it is new. */
  public boolean put(byte[] name, byte[] value) {
    byte[] field = fieldKey(name);
    boolean added = size == 0 || transaction.get(fields, field) == null;
    transaction.put(fields, field, value);
    size += added ? 1 : 0;
    writeHeader();
    return added;
  }

  /** Removes a field, and says whether it was there. The hash goes with its last one. */
  public boolean remove(byte[] name) {
    if (size == 0 || transaction.get(fields, fieldKey(name)) == null) {
      return false;
    }
    transaction.delete(fields, fieldKey(name));
    if (--size == 0) {
      removeHeader();
    } else {
      writeHeader();
    }
    return true;
  }

  /** All fields, by name. */
  public List<Field> all() {
    List<Field> all = new ArrayList<>();
    walk(layout.fields(id), (_, field) -> all.add(charged(field)));
    return all;
  }

  /** The fields at some places in the order of names. The places are sorted, and may repeat. */
  public List<Field> at(long[] places) {
    List<Field> found = new ArrayList<>();
    walk(
        layout.fields(id),
        (place, field) -> {
          while (found.size() < places.length && places[found.size()] == place) {
            found.add(charged(field));
          }
          return found.size() < places.length;
        });
    return found;
  }

  /** Looks at about {@code count} fields from a cursor on, and keeps the wanted names. */
  public Page<Field> scan(long cursor, long count, Predicate<byte[]> wanted) {
    Cursors cursors = keys.access.databases.cursors();
    KeyRange range = layout.fields(id);
    if (cursor != 0) {
      range = range.intersect(KeyRange.atLeast(fieldKey(cursors.load(keys, partition, cursor))));
    }
    long limit = size <= SMALL_SIZE ? SMALL_SIZE : count;
    List<Field> found = new ArrayList<>();
    Field next =
        walk(
            range,
            (place, field) -> {
              if (place < limit && wanted.test(field.name())) {
                found.add(charged(field));
              }
              return place < limit;
            });
    return new Page<>(found, next == null ? 0 : cursors.save(keys, partition, next.name()));
  }

  /** Shows fields and their places to a visitor, and returns the one at which it has had enough. */
  private @Nullable Field walk(KeyRange range, BiPredicate<Long, Field> visitor) {
    if (size > 0) {
      long place = 0;
      try (Cursor entries = transaction.scan(fields, range.limit(size))) {
        for (Entry entry : entries) {
          Field field = new Field(layout.nameOf(entry.key()), entry.value());
          if (!visitor.test(place++, field)) {
            return field;
          }
        }
      }
    }
    return null;
  }

  private Field charged(Field field) {
    keys.access.charge(field.name().length);
    keys.access.charge(field.value().length);
    return field;
  }

  /** Makes this empty hash a copy of another. */
  void fill(Hash source, long newDeadline) {
    for (Field field : source.all()) {
      transaction.put(fields, fieldKey(field.name()), field.value());
    }
    size = source.size;
    place(key, newDeadline);
  }

  /** Gives the hash another key in its partition, or another deadline. */
  void move(byte[] newKey, long newDeadline) {
    removeHeader();
    place(newKey, newDeadline);
  }

  /** Deletes the hash. In a full pool, where no note would fit, its fields go at once. */
  void discard() {
    removeHeader();
    if (keys.access.poolFull) {
      walk(
          layout.fields(id),
          (_, field) -> {
            transaction.delete(fields, fieldKey(field.name()));
            return true;
          });
    } else {
      transaction.put(fields, layout.note(0, id), key);
    }
  }

  private void place(byte[] newKey, long newDeadline) {
    key = newKey;
    deadline = newDeadline;
    writeHeader();
    if (deadline != Item.FOREVER) {
      transaction.put(fields, noteKey(), key);
    }
  }

  private void writeHeader() {
    keys.put(keys.tables.hashes(), key, new HashHeader(id, size, layout).encode(), deadline);
  }

  private void removeHeader() {
    transaction.delete(keys.tables.hashes(), key);
    if (deadline != Item.FOREVER) {
      transaction.delete(fields, noteKey());
    }
  }

  /** The store takes the very last instant for the one before, so the note does too. */
  private byte[] noteKey() {
    return layout.note(Math.min(deadline, Long.MAX_VALUE - 1), id);
  }

  private byte[] fieldKey(byte[] name) {
    if (name.length > MAX_NAME_BYTES) {
      throw new LimitExceededException(
          "The field's name has %d bytes, and the limit is %d."
              .formatted(name.length, MAX_NAME_BYTES));
    }
    return layout.field(id, name);
  }
}
