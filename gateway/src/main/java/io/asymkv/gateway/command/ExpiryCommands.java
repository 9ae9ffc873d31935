package io.asymkv.gateway.command;

import static io.asymkv.gateway.command.Command.Kind.READS_KEY;
import static io.asymkv.gateway.command.Command.Kind.WRITES_KEY;
import static io.asymkv.gateway.command.Command.onKeys;
import static io.asymkv.gateway.command.Lifetime.EX;
import static io.asymkv.gateway.command.Lifetime.EXAT;
import static io.asymkv.gateway.command.Lifetime.PX;
import static io.asymkv.gateway.command.Lifetime.PXAT;

import io.asymkv.gateway.command.Command.OnKeys;
import io.asymkv.gateway.keyspace.Item;
import io.asymkv.gateway.keyspace.Keyspace;
import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RespError;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The commands that set and tell when a key expires, by the store's clock. */
final class ExpiryCommands {
  static final List<Command> ALL =
      List.of(
          onKeys("expire", -3, WRITES_KEY, "Gives a key some seconds.", expire(EX)),
          onKeys("pexpire", -3, WRITES_KEY, "Gives a key some milliseconds.", expire(PX)),
          onKeys("expireat", -3, WRITES_KEY, "Sets a deadline in seconds.", expire(EXAT)),
          onKeys("pexpireat", -3, WRITES_KEY, "Sets a deadline in milliseconds.", expire(PXAT)),
          onKeys("persist", 2, WRITES_KEY, "Removes a deadline.", ExpiryCommands::persist),
          onKeys("ttl", 2, READS_KEY, "Tells the seconds left.", tell(EX)),
          onKeys("pttl", 2, READS_KEY, "Tells the milliseconds left.", tell(PX)),
          onKeys("expiretime", 2, READS_KEY, "Tells the deadline in seconds.", tell(EXAT)),
          onKeys("pexpiretime", 2, READS_KEY, "Tells the deadline in milliseconds.", tell(PXAT)));

  private static final Set<String> CONDITIONS = Set.of("nx", "xx", "gt", "lt");

  private ExpiryCommands() {}

  private static OnKeys expire(Lifetime lifetime) {
    return (keys, args) -> {
      Set<String> conditions = conditions(args);
      Item item = keys.find(args.get(1));
      long deadline = lifetime.deadline(keys, args, 2);
      if (item == null || !conditions.stream().allMatch(each -> holds(each, item, deadline))) {
        return Reply.of(false);
      }
      expireOrDelete(keys, item, deadline);
      return Reply.of(true);
    };
  }

  private static Set<String> conditions(Args args) {
    Set<String> conditions = new HashSet<>();
    for (int i = 3; i < args.count(); i++) {
      if (!CONDITIONS.contains(args.keyword(i))) {
        throw new RespError("Unsupported option " + args.quote(i));
      }
      conditions.add(args.keyword(i));
    }
    if (conditions.contains("nx") && conditions.size() > 1) {
      throw new RespError("NX and XX, GT or LT options at the same time are not compatible");
    }
    if (conditions.contains("gt") && conditions.contains("lt")) {
      throw new RespError("GT and LT options at the same time are not compatible");
    }
    return conditions;
  }

  private static boolean holds(String condition, Item item, long deadline) {
    boolean endless = item.deadline() == Item.FOREVER;
    return switch (condition) {
      case "nx" -> endless;
      case "xx" -> !endless;
      case "gt" -> !endless && deadline > item.deadline();
      default -> endless || deadline < item.deadline();
    };
  }

  static void expireOrDelete(Keyspace keys, Item item, long deadline) {
    if (deadline <= keys.now()) {
      keys.delete(item.key());
    } else {
      keys.expire(item, deadline);
    }
  }

  private static Reply persist(Keyspace keys, Args args) {
    Item item = keys.find(args.get(1));
    if (item == null || item.deadline() == Item.FOREVER) {
      return Reply.of(false);
    }
    keys.expire(item, Item.FOREVER);
    return Reply.of(true);
  }

  private static OnKeys tell(Lifetime lifetime) {
    return (keys, args) -> {
      Item item = keys.find(args.get(1));
      if (item == null) {
        return Reply.of(-2);
      }
      long deadline = item.deadline();
      return Reply.of(deadline == Item.FOREVER ? -1 : lifetime.express(keys, deadline));
    };
  }
}
