package io.asymkv.gateway.command;

import static io.asymkv.gateway.command.Command.Kind.READS_KEY;
import static io.asymkv.gateway.command.Command.Kind.READS_KEYS;
import static io.asymkv.gateway.command.Command.Kind.WRITES_KEY;
import static io.asymkv.gateway.command.Command.Kind.WRITES_PAIRS;
import static io.asymkv.gateway.command.Command.onKeys;

import io.asymkv.Table;
import io.asymkv.gateway.command.Command.OnKeys;
import io.asymkv.gateway.keyspace.Item;
import io.asymkv.gateway.keyspace.Keyspace;
import io.asymkv.gateway.resp.Decimal;
import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RespError;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The commands on strings. */
final class StringCommands {
  static final List<Command> ALL =
      List.of(
          onKeys("get", 2, READS_KEY, "Reads a string.", StringCommands::get),
          onKeys("mget", -2, READS_KEYS, "Reads several strings.", StringCommands::mget),
          onKeys("strlen", 2, READS_KEY, "Counts a string's bytes.", StringCommands::strlen),
          onKeys("getrange", 4, READS_KEY, "Reads part of a string.", StringCommands::getrange),
          onKeys("substr", 4, READS_KEY, "Is GETRANGE.", StringCommands::getrange),
          onKeys("set", -3, WRITES_KEY, "Sets a string.", StringCommands::set),
          onKeys("setnx", 3, WRITES_KEY, "Sets an absent key.", StringCommands::msetnx),
          onKeys("setex", 4, WRITES_KEY, "Sets a string for seconds.", setFor(Lifetime.EX)),
          onKeys("psetex", 4, WRITES_KEY, "Sets it for milliseconds.", setFor(Lifetime.PX)),
          onKeys("mset", -3, WRITES_PAIRS, "Sets several strings.", StringCommands::mset),
          onKeys("msetnx", -3, WRITES_PAIRS, "Sets them if all are new.", StringCommands::msetnx),
          onKeys("getset", 3, WRITES_KEY, "Reads a string and sets it.", StringCommands::getset),
          onKeys("getdel", 2, WRITES_KEY, "Reads and deletes it.", StringCommands::getdel),
          onKeys("getex", -2, WRITES_KEY, "Reads it and sets its expiry.", StringCommands::getex),
          onKeys("append", 3, WRITES_KEY, "Adds to a string's end.", StringCommands::append),
          onKeys("setrange", 4, WRITES_KEY, "Overwrites part of it.", StringCommands::setrange),
          onKeys("incr", 2, WRITES_KEY, "Adds 1.", (k, a) -> add(k, a, 1)),
          onKeys("decr", 2, WRITES_KEY, "Subtracts 1.", (k, a) -> add(k, a, -1)),
          onKeys("incrby", 3, WRITES_KEY, "Adds an integer.", (k, a) -> add(k, a, a.integer(2))),
          onKeys("decrby", 3, WRITES_KEY, "Subtracts an integer.", StringCommands::decrby),
          onKeys("incrbyfloat", 3, WRITES_KEY, "Adds a fraction.", StringCommands::incrbyfloat));

  private static final byte[] EMPTY = new byte[0];
  private static final Set<String> SET_OPTIONS = Set.of("nx", "xx", "get", "keepttl");
  private static final Set<String> GETEX_OPTIONS = Set.of("persist");

  /** The options of SET and GETEX. Each may be repeated, but not mixed with its rivals. */
  private static final class Options {
    String condition = "";
    String expiry = "";
    boolean get;
    @Nullable Lifetime lifetime;
    int amountAt;

    Options(Args args, int from, Set<String> flags) {
      for (int i = from; i < args.count(); i++) {
        String option = args.keyword(i);
        Lifetime named = Lifetime.named(option);
        if (named != null && i + 1 < args.count()) {
          expiry = choose(expiry, option);
          lifetime = named;
          amountAt = ++i;
        } else if (!flags.contains(option)) {
          throw RespError.syntax();
        } else if (option.equals("get")) {
          get = true;
        } else if (option.equals("nx") || option.equals("xx")) {
          condition = choose(condition, option);
        } else {
          expiry = choose(expiry, option);
        }
      }
    }

    private static String choose(String earlier, String option) {
      if (!earlier.isEmpty() && !earlier.equals(option)) {
        throw RespError.syntax();
      }
      return option;
    }

    long deadline(Keyspace keys, Args args) {
      return lifetime == null ? Item.FOREVER : lifetime.positiveDeadline(keys, args, amountAt);
    }
  }

  private StringCommands() {}

  private static Reply valueOf(@Nullable Item string) {
    return Reply.of(string == null ? null : string.value());
  }

  private static byte[] bytesOf(@Nullable Item string) {
    return string == null ? EMPTY : string.value();
  }

  private static Reply get(Keyspace keys, Args args) {
    return valueOf(keys.string(args.get(1)));
  }

  private static Reply mget(Keyspace keys, Args args) {
    List<Reply> values = new ArrayList<>();
    for (byte[] key : args.from(1)) {
      Item item = keys.find(key);
      values.add(valueOf(item == null || item.isHash() ? null : item));
    }
    return new Reply.Array(values);
  }

  private static Reply strlen(Keyspace keys, Args args) {
    return Reply.of(bytesOf(keys.string(args.get(1))).length);
  }

  private static Reply getrange(Keyspace keys, Args args) {
    long first = args.integer(2);
    long last = args.integer(3);
    byte[] value = bytesOf(keys.string(args.get(1)));
    long from = Math.max(0, first < 0 ? value.length + first : first);
    long to = Math.min(value.length - 1, Math.max(0, last < 0 ? value.length + last : last));
    boolean none = from > to || (first < 0 && last < first);
    return Reply.of(none ? EMPTY : Arrays.copyOfRange(value, (int) from, (int) to + 1));
  }

  private static Reply set(Keyspace keys, Args args) {
    byte[] key = args.get(1);
    Options options = new Options(args, 3, SET_OPTIONS);
    long deadline = options.deadline(keys, args);
    boolean keepsDeadline = options.expiry.equals("keepttl");
    boolean conditional = !options.condition.isEmpty();
    // A plain SET does not read the string, and so conflicts with no other.
    Item old =
        options.get ? keys.string(key) : conditional || keepsDeadline ? keys.find(key) : null;
    boolean allowed = !conditional || options.condition.equals("nx") == (old == null);
    if (allowed) {
      keys.set(key, args.get(2), keepsDeadline && old != null ? old.deadline() : deadline);
    }
    return options.get ? valueOf(old) : allowed ? Reply.OK : Reply.Nil.BULK;
  }

  private static OnKeys setFor(Lifetime lifetime) {
    return (keys, args) -> {
      keys.set(args.get(1), args.get(3), lifetime.positiveDeadline(keys, args, 2));
      return Reply.OK;
    };
  }

  private static Reply mset(Keyspace keys, Args args) {
    args.requirePairs(1);
    for (int i = 1; i < args.count(); i += 2) {
      keys.set(args.get(i), args.get(i + 1), Item.FOREVER);
    }
    return Reply.OK;
  }

  private static Reply msetnx(Keyspace keys, Args args) {
    args.requirePairs(1);
    for (int i = 1; i < args.count(); i += 2) {
      if (keys.exists(args.get(i))) {
        return Reply.of(false);
      }
    }
    mset(keys, args);
    return Reply.of(true);
  }

  private static Reply getset(Keyspace keys, Args args) {
    Reply old = get(keys, args);
    keys.set(args.get(1), args.get(2), Item.FOREVER);
    return old;
  }

  private static Reply getdel(Keyspace keys, Args args) {
    Reply old = get(keys, args);
    keys.delete(args.get(1));
    return old;
  }

  private static Reply getex(Keyspace keys, Args args) {
    Options options = new Options(args, 2, GETEX_OPTIONS);
    Item string = keys.string(args.get(1));
    if (string != null && options.lifetime != null) {
      ExpiryCommands.expireOrDelete(keys, string, options.deadline(keys, args));
    } else if (string != null && !options.expiry.isEmpty() && string.deadline() != Item.FOREVER) {
      keys.expire(string, Item.FOREVER);
    }
    return valueOf(string);
  }

  private static Reply append(Keyspace keys, Args args) {
    Item old = keys.string(args.get(1));
    return overwrite(keys, args.get(1), old, bytesOf(old).length, args.get(2));
  }

  private static Reply setrange(Keyspace keys, Args args) {
    long offset = args.integer(2);
    if (offset < 0) {
      throw new RespError("offset is out of range");
    }
    Item old = keys.string(args.get(1));
    return args.get(3).length == 0
        ? Reply.of(bytesOf(old).length)
        : overwrite(keys, args.get(1), old, offset, args.get(3));
  }

  private static Reply overwrite(
      Keyspace keys, byte[] key, @Nullable Item old, long offset, byte[] part) {
    if (offset > Table.MAX_VALUE_BYTES - part.length) {
      throw new RespError("string exceeds maximum allowed size (proto-max-bulk-len)");
    }
    byte[] before = bytesOf(old);
    byte[] value = Arrays.copyOf(before, Math.max(before.length, (int) offset + part.length));
    System.arraycopy(part, 0, value, (int) offset, part.length);
    keys.update(key, old, value);
    return Reply.of(value.length);
  }

  private static Reply decrby(Keyspace keys, Args args) {
    long amount = args.integer(2);
    if (amount == Long.MIN_VALUE) {
      throw new RespError("decrement would overflow");
    }
    return add(keys, args, -amount);
  }

  private static Reply add(Keyspace keys, Args args, long amount) {
    Item old = keys.string(args.get(1));
    long sum = sum(old == null ? 0 : Args.integer(old.value(), Args.NOT_AN_INTEGER), amount);
    keys.update(args.get(1), old, Decimal.format(sum));
    return Reply.of(sum);
  }

  static long sum(long number, long amount) {
    try {
      return Math.addExact(number, amount);
    } catch (ArithmeticException e) {
      throw new RespError("increment or decrement would overflow");
    }
  }

  private static Reply incrbyfloat(Keyspace keys, Args args) {
    Item old = keys.string(args.get(1));
    LongDouble number = old == null ? LongDouble.ZERO : LongDouble.parse(old.value());
    byte[] sum = number.plus(LongDouble.parse(args.get(2)));
    keys.update(args.get(1), old, sum);
    return Reply.of(sum);
  }
}
