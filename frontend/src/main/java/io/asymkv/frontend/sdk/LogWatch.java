package io.asymkv.frontend.sdk;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.Change;
import io.asymkv.InvalidRequestException;
import io.asymkv.StoreClosedException;
import io.asymkv.Watch;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.format.LogRecord;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.op.Key;
import io.asymkv.frontend.op.Op;
import io.asymkv.frontend.op.OpCodec;
import io.asymkv.frontend.table.TableInfo;
import io.asymkv.host.Signal;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Watch} that reads the op logs over connections of its own. The primary keeps nothing for
 * it.
 *
 * <p>A position is one op-log position for each partition, joined by dots. All operations that
 * begin before them have been returned or passed over.
 */
final class LogWatch implements Watch {
  /** How long it waits at one partition, if there are others to look at. */
  private static final long SHARED_WAIT_NANOS = MILLISECONDS.toNanos(10);

  private final Client client;
  private final TableInfo table;
  private final byte[] prefix;
  private final long[] positions;
  private final List<RetryingConnection> connections = new ArrayList<>();
  private volatile boolean closed;

  /** The partition that was read last, its operations, and the end of the records with them. */
  private int current;

  private final Deque<Op> unread = new ArrayDeque<>();
  private long readUpTo;

  LogWatch(Client client, TableInfo table, byte[] prefix, long[] positions) {
    this.client = client;
    this.table = table;
    this.prefix = prefix;
    this.positions = positions;
    this.readUpTo = positions[0];
    client.open().forEach(partition -> connections.add(new RetryingConnection(partition.endpoint)));
    client.watches().add(this);
    // A store that began to close just now may have gone through its watches without this one.
    client.open();
  }

  static long[] parse(String position, int partitions) {
    String[] parts = position.split("\\.", -1);
    if (parts.length != partitions || !Stream.of(parts).allMatch(p -> p.matches("\\d{1,18}"))) {
      throw new InvalidRequestException(
          "'" + position + "' is not a position in this store. Use one that a watch has given.");
    }
    return Stream.of(parts).mapToLong(Long::parseLong).toArray();
  }

  @Override
  public String position() {
    return Arrays.stream(positions).mapToObj(Long::toString).collect(Collectors.joining("."));
  }

  @Override
  public @Nullable Change poll(Duration timeout) {
    boolean endless = timeout.compareTo(Duration.ofNanos(Signal.FOREVER)) > 0;
    Deadline deadline = Deadline.after(client.host(), endless ? Signal.FOREVER : timeout.toNanos());
    for (int idle = 0; ; ) {
      if (closed) {
        throw new StoreClosedException("The watch is closed.");
      }
      Change change = nextUnread();
      if (change != null) {
        return change;
      }
      if (Thread.currentThread().isInterrupted()) {
        throw Deadline.giveUp("");
      }
      if (idle >= connections.size() && deadline.hasPassed()) {
        return null;
      }
      long wait = Math.max(0, deadline.remainingNanos());
      if (connections.size() > 1) {
        wait = idle < connections.size() ? 0 : Math.min(wait, SHARED_WAIT_NANOS);
      }
      // Others' keys may keep the log busy, and must not keep the caller past its timeout.
      idle = read((current + 1) % connections.size(), wait) && !deadline.hasPassed() ? 0 : idle + 1;
    }
  }

  /** Reads the keys' partitions up to what is committed now, and says whether any was written. */
  boolean findsAny(Set<Key> keys) {
    for (int i : keys.stream().mapToInt(k -> client.partitionOf(k.bytes())).distinct().toArray()) {
      PartitionClient partition = client.open().get(i);
      keys.forEach(key -> partition.writer.awaitWrites(key.hash()));
      long end = partition.reader.catchUp().applied();
      while (positions[i] < end && read(i, 0)) {
        if (unread.stream().anyMatch(op -> op instanceof Op.Write w && keys.contains(w.key()))) {
          return true;
        }
        unread.clear();
        positions[i] = readUpTo;
      }
    }
    return false;
  }

  private @Nullable Change nextUnread() {
    for (Op op = unread.peekFirst(); op != null; op = unread.peekFirst()) {
      if (op instanceof Op.Drop drop && drop.table() == table.id()) {
        throw table.dropped();
      }
      unread.removeFirst();
      positions[current] = unread.isEmpty() ? readUpTo : unread.getFirst().position();
      if (op instanceof Op.Write write && matches(write.key())) {
        byte[] key = write.key().bytes();
        byte[] value = write.isDelete() ? null : write.copyValue();
        return new Change(
            key, value, write.isDelete() ? null : Expiry.toInstant(write.deadline()), position());
      }
    }
    positions[current] = readUpTo;
    return null;
  }

  private boolean matches(Key key) {
    byte[] bytes = key.bytes();
    return key.table() == table.id()
        && bytes.length >= prefix.length
        && Arrays.equals(bytes, 0, prefix.length, prefix, 0, prefix.length);
  }

  /** Reads on in a partition, and says whether there were any records. */
  private boolean read(int next, long waitNanos) {
    long from = positions[next];
    Deadline deadline = client.deadline();
    // A wait as long as the call's timeout would make an idle primary look dead.
    Request follow = new Request.Follow(from, Math.min(waitNanos, deadline.remainingNanos() / 4));
    List<LogRecord> records =
        connections.get(next).call(follow, Reply.Records.class, deadline).records();
    current = next;
    readUpTo = records.isEmpty() ? from : records.getLast().end();
    for (LogRecord record : records) {
      for (Op op : OpCodec.decode(record.position(), record.time(), record.payload())) {
        if (op.position() >= from) {
          unread.add(op);
        }
      }
    }
    return !records.isEmpty();
  }

  @Override
  public void close() {
    closed = true;
    connections.forEach(RetryingConnection::close);
    client.watches().remove(this);
  }
}
