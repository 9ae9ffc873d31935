package io.asymkv.gateway.command;

import static io.asymkv.gateway.command.Command.Kind.DELETES_KEYS;
import static io.asymkv.gateway.command.Command.Kind.READS_ALL;
import static io.asymkv.gateway.command.Command.Kind.READS_KEY;
import static io.asymkv.gateway.command.Command.Kind.READS_KEYS;
import static io.asymkv.gateway.command.Command.Kind.WRITES_ALL;
import static io.asymkv.gateway.command.Command.Kind.WRITES_TWO_KEYS;
import static io.asymkv.gateway.command.Command.onDatabase;
import static io.asymkv.gateway.command.Command.onKeys;

import io.asymkv.gateway.keyspace.Access;
import io.asymkv.gateway.keyspace.Databases;
import io.asymkv.gateway.keyspace.Item;
import io.asymkv.gateway.keyspace.Keyspace;
import io.asymkv.gateway.keyspace.Page;
import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RespError;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;

/** The commands on keys of any type, and on whole databases. */
final class KeyCommands {
  static final List<Command> ALL =
      List.of(
          onKeys("del", -2, DELETES_KEYS, "Deletes keys.", KeyCommands::del),
          onKeys("unlink", -2, DELETES_KEYS, "Is DEL.", KeyCommands::del),
          onKeys("exists", -2, READS_KEYS, "Counts the keys that exist.", KeyCommands::exists),
          onKeys("type", 2, READS_KEY, "Tells a key's type.", KeyCommands::type),
          onKeys("rename", 3, WRITES_TWO_KEYS, "Renames a key.", KeyCommands::rename),
          onKeys("renamenx", 3, WRITES_TWO_KEYS, "Renames to a new key.", KeyCommands::renamenx),
          onKeys("copy", -3, WRITES_TWO_KEYS, "Copies a key.", KeyCommands::copy),
          onDatabase("keys", 2, READS_ALL, "Lists the keys that match.", KeyCommands::keys),
          onDatabase("scan", -2, READS_ALL, "Walks the keys in steps.", KeyCommands::scan),
          onDatabase("randomkey", 1, READS_ALL, "Draws a key.", KeyCommands::randomkey),
          onDatabase("dbsize", 1, READS_ALL, "Counts the keys.", KeyCommands::dbsize),
          onDatabase("flushdb", -1, WRITES_ALL, "Empties the database.", KeyCommands::flushdb),
          onDatabase("flushall", -1, WRITES_ALL, "Empties all databases.", KeyCommands::flushall));

  private KeyCommands() {}

  private static Reply del(Keyspace keys, Args args) {
    long deleted = 0;
    for (byte[] key : args.from(1)) {
      deleted += keys.delete(key) ? 1 : 0;
    }
    return Reply.of(deleted);
  }

  private static Reply exists(Keyspace keys, Args args) {
    return Reply.of(args.from(1).stream().filter(keys::exists).count());
  }

  private static Reply type(Keyspace keys, Args args) {
    Item item = keys.find(args.get(1));
    return new Reply.Status(item == null ? "none" : item.type());
  }

  private static Reply rename(Keyspace keys, Args args) {
    Item source = source(keys, args);
    if (!Arrays.equals(args.get(1), args.get(2))) {
      keys.rename(source, args.get(2));
    }
    return Reply.OK;
  }

  private static Reply renamenx(Keyspace keys, Args args) {
    Item source = source(keys, args);
    boolean free = !keys.exists(args.get(2));
    if (free) {
      keys.rename(source, args.get(2));
    }
    return Reply.of(free);
  }

  private static Item source(Keyspace keys, Args args) {
    Item source = keys.find(args.get(1));
    if (source == null) {
      throw new RespError("no such key");
    }
    return source;
  }

  private static Reply copy(Keyspace keys, Args args) {
    boolean replace = false;
    int database = keys.number();
    for (int i = 3; i < args.count(); i++) {
      if (args.keyword(i).equals("replace")) {
        replace = true;
      } else if (args.keyword(i).equals("db") && i + 1 < args.count()) {
        database = args.database(++i);
      } else {
        throw RespError.syntax();
      }
    }
    if (database == keys.number() && Arrays.equals(args.get(1), args.get(2))) {
      throw new RespError("source and destination objects are the same");
    }
    Item source = keys.find(args.get(1));
    Keyspace target = keys.database(database);
    if (source == null || (!replace && target.exists(args.get(2)))) {
      return Reply.of(false);
    }
    keys.copy(source, target, args.get(2));
    return Reply.of(true);
  }

  private static Reply keys(Access access, int database, Args args) {
    Glob pattern = new Glob(args.get(1));
    List<byte[]> keys =
        access.scanner(database).keys(pattern.range(), item -> pattern.matches(item.key()));
    return new Reply.Array(keys.stream().map(Reply::of).toList());
  }

  private static Reply scan(Access access, int database, Args args) {
    long cursor = ScanOptions.cursor(args, 1);
    ScanOptions options = ScanOptions.parse(args, 2, true);
    Predicate<Item> wanted =
        item ->
            options.pattern().matches(item.key())
                && (options.type() == null || options.type().equals(item.type()));
    Page<byte[]> page =
        access.scanner(database).scan(options.pattern().range(), cursor, options.count(), wanted);
    return ScanOptions.reply(page.cursor(), page.items().stream().map(Reply::of).toList());
  }

  private static Reply randomkey(Access access, int database, Args args) {
    return Reply.of(access.scanner(database).randomKey());
  }

  private static Reply dbsize(Access access, int database, Args args) {
    return Reply.of(access.scanner(database).size());
  }

  private static Reply flushdb(Access access, int database, Args args) {
    boolean known = args.count() == 2 && List.of("sync", "async").contains(args.keyword(1));
    if (args.count() > 1 && !known) {
      throw RespError.syntax();
    }
    access.scanner(database).clear();
    return Reply.OK;
  }

  private static Reply flushall(Access access, int selected, Args args) {
    for (int database = 0; database < Databases.COUNT; database++) {
      if (database == selected || access.exists(database)) {
        flushdb(access, database, args);
      }
    }
    return Reply.OK;
  }
}
