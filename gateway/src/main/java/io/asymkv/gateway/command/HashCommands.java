package io.asymkv.gateway.command;

import static io.asymkv.gateway.command.Command.Kind.READS_KEY;
import static io.asymkv.gateway.command.Command.Kind.WALKS_KEY;
import static io.asymkv.gateway.command.Command.Kind.WRITES_KEY;
import static io.asymkv.gateway.command.Command.onKeys;

import io.asymkv.gateway.keyspace.Hash;
import io.asymkv.gateway.keyspace.Hash.Field;
import io.asymkv.gateway.keyspace.Keyspace;
import io.asymkv.gateway.keyspace.Page;
import io.asymkv.gateway.resp.Decimal;
import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RespError;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.stream.LongStream;

/** The commands on hashes. */
final class HashCommands {
  static final List<Command> ALL =
      List.of(
          onKeys("hget", 3, READS_KEY, "Reads a field.", HashCommands::hget),
          onKeys("hmget", -3, WALKS_KEY, "Reads several fields.", HashCommands::hmget),
          onKeys("hexists", 3, READS_KEY, "Looks for a field.", HashCommands::hexists),
          onKeys("hstrlen", 3, READS_KEY, "Counts a field's bytes.", HashCommands::hstrlen),
          onKeys("hlen", 2, READS_KEY, "Counts the fields.", HashCommands::hlen),
          onKeys("hgetall", 2, WALKS_KEY, "Reads a whole hash.", HashCommands::hgetall),
          onKeys("hkeys", 2, WALKS_KEY, "Lists the names.", (k, a) -> list(k, a, Field::name)),
          onKeys("hvals", 2, WALKS_KEY, "Lists the values.", (k, a) -> list(k, a, Field::value)),
          onKeys("hscan", -3, WALKS_KEY, "Walks a hash in steps.", HashCommands::hscan),
          onKeys("hrandfield", -2, WALKS_KEY, "Draws fields.", HashCommands::hrandfield),
          onKeys("hset", -4, WRITES_KEY, "Sets fields.", (k, a) -> Reply.of(setAll(k, a))),
          onKeys("hmset", -4, WRITES_KEY, "Sets fields, and says OK.", HashCommands::hmset),
          onKeys("hsetnx", 4, WRITES_KEY, "Sets an absent field.", HashCommands::hsetnx),
          onKeys("hdel", -3, WRITES_KEY, "Deletes fields.", HashCommands::hdel),
          onKeys("hincrby", 4, WRITES_KEY, "Adds an integer.", HashCommands::hincrby),
          onKeys("hincrbyfloat", 4, WRITES_KEY, "Adds a fraction.", HashCommands::hincrbyfloat));

  private static final int MAX_DRAWS = 1 << 20;

  private HashCommands() {}

  private static Reply hget(Keyspace keys, Args args) {
    return Reply.of(keys.hash(args.get(1)).get(args.get(2)));
  }

  private static Reply hmget(Keyspace keys, Args args) {
    Hash hash = keys.hash(args.get(1));
    return new Reply.Array(args.from(2).stream().map(name -> Reply.of(hash.get(name))).toList());
  }

  private static Reply hexists(Keyspace keys, Args args) {
    return Reply.of(keys.hash(args.get(1)).get(args.get(2)) != null);
  }

  private static Reply hstrlen(Keyspace keys, Args args) {
    byte[] value = keys.hash(args.get(1)).get(args.get(2));
    return Reply.of(value == null ? 0 : value.length);
  }

  private static Reply hlen(Keyspace keys, Args args) {
    return Reply.of(keys.hash(args.get(1)).size());
  }

  private static Reply hgetall(Keyspace keys, Args args) {
    return new Reply.Fields(inTurn(keys.hash(args.get(1)).all()));
  }

  private static Reply list(Keyspace keys, Args args, Function<Field, byte[]> part) {
    return list(keys.hash(args.get(1)).all(), part);
  }

  private static Reply list(List<Field> fields, Function<Field, byte[]> part) {
    return new Reply.Array(fields.stream().map(part).map(Reply::of).toList());
  }

  private static List<Reply> inTurn(List<Field> fields) {
    List<Reply> items = new ArrayList<>(2 * fields.size());
    for (Field field : fields) {
      items.add(Reply.of(field.name()));
      items.add(Reply.of(field.value()));
    }
    return items;
  }

  private static Reply hscan(Keyspace keys, Args args) {
    long cursor = ScanOptions.cursor(args, 2);
    Hash hash = keys.hash(args.get(1));
    if (hash.size() == 0) {
      return ScanOptions.reply(0, List.of());
    }
    ScanOptions options = ScanOptions.parse(args, 3, false);
    Page<Field> page = hash.scan(cursor, options.count(), options.pattern()::matches);
    return ScanOptions.reply(page.cursor(), inTurn(page.items()));
  }

  private static Reply hrandfield(Keyspace keys, Args args) {
    if (args.count() == 2) {
      List<Field> drawn = draw(keys.hash(args.get(1)), 1);
      return Reply.of(drawn.isEmpty() ? null : drawn.getFirst().name());
    }
    long count = args.integer(2, -Long.MAX_VALUE, Long.MAX_VALUE);
    boolean withValues = args.count() > 3;
    if (withValues && (args.count() > 4 || !args.keyword(3).equals("withvalues"))) {
      throw RespError.syntax();
    }
    if (withValues && Math.abs(count) > Long.MAX_VALUE / 2) {
      throw new RespError("value is out of range");
    }
    List<Field> drawn = draw(keys.hash(args.get(1)), count);
    return withValues ? new Reply.Pairs(inTurn(drawn)) : list(drawn, Field::name);
  }

  /** Draws different fields, or for a negative count any fields. */
  private static List<Field> draw(Hash hash, long count) {
    if (count >= hash.size() || hash.size() == 0) {
      return hash.all();
    }
    if (Math.abs(count) > MAX_DRAWS) {
      throw new RespError(
          "value is out of range, HRANDFIELD draws at most " + MAX_DRAWS + " fields");
    }
    LongStream places = ThreadLocalRandom.current().longs(0, hash.size());
    places = (count > 0 ? places.distinct() : places).limit(Math.abs(count));
    List<Field> drawn = hash.at(places.sorted().toArray());
    Collections.shuffle(drawn);
    return drawn;
  }

  private static long setAll(Keyspace keys, Args args) {
    args.requirePairs(2);
    Hash hash = keys.hash(args.get(1));
    long added = 0;
    for (int i = 2; i < args.count(); i += 2) {
      added += hash.put(args.get(i), args.get(i + 1)) ? 1 : 0;
    }
    return added;
  }

  private static Reply hmset(Keyspace keys, Args args) {
    setAll(keys, args);
    return Reply.OK;
  }

  private static Reply hsetnx(Keyspace keys, Args args) {
    Hash hash = keys.hash(args.get(1));
    return Reply.of(hash.get(args.get(2)) == null && hash.put(args.get(2), args.get(3)));
  }

  private static Reply hdel(Keyspace keys, Args args) {
    Hash hash = keys.hash(args.get(1));
    long removed = 0;
    for (byte[] name : args.from(2)) {
      removed += hash.remove(name) ? 1 : 0;
    }
    return Reply.of(removed);
  }

  private static Reply hincrby(Keyspace keys, Args args) {
    long amount = args.integer(3);
    Hash hash = keys.hash(args.get(1));
    byte[] old = hash.get(args.get(2));
    long number = old == null ? 0 : Args.integer(old, "hash value is not an integer");
    long sum = StringCommands.sum(number, amount);
    hash.put(args.get(2), Decimal.format(sum));
    return Reply.of(sum);
  }

  private static Reply hincrbyfloat(Keyspace keys, Args args) {
    LongDouble amount = LongDouble.parse(args.get(3));
    if (amount.exact() == null) {
      throw new RespError("value is NaN or Infinity");
    }
    Hash hash = keys.hash(args.get(1));
    byte[] old = hash.get(args.get(2));
    byte[] sum =
        amount.plus(
            old == null ? LongDouble.ZERO : LongDouble.parse(old, "hash value is not a float"));
    hash.put(args.get(2), sum);
    return Reply.of(sum);
  }
}
