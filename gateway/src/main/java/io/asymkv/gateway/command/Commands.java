package io.asymkv.gateway.command;

import io.asymkv.gateway.resp.RespError;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Every command that the gateway knows. It never changes once it is made. */
final class Commands {
  private final Map<String, Command> byName = new LinkedHashMap<>();
  private final Map<String, String> groups = new LinkedHashMap<>();

  Commands(Server server) {
    add("string", StringCommands.ALL);
    add("hash", HashCommands.ALL);
    add("generic", KeyCommands.ALL);
    add("generic", ExpiryCommands.ALL);
    add("transactions", Multi.ALL);
    add("connection", ConnectionCommands.ALL);
    add("connection", ClientCommands.ALL);
    add("server", ServerCommands.all(server));
    add("server", CommandCommands.ALL);
  }

  private void add(String group, List<Command> commands) {
    for (Command command : commands) {
      byName.put(command.name(), command);
      groups.put(command.name(), group);
    }
  }

  /** Returns a request's command, and refuses one that is unknown or has the wrong arity. */
  Command resolve(Args args) {
    String name = args.keyword(0);
    Command command = byName.get(name);
    if (command == null || name.indexOf('|') >= 0) {
      throw unknown(args);
    }
    boolean nested = command.action() instanceof Command.Container || name.equals("command");
    if (nested && args.count() > 1) {
      command = byName.get(name + "|" + args.keyword(1));
      if (command == null) {
        throw new RespError(
            "unknown subcommand '%s'. Try %s HELP."
                .formatted(args.quote(1), name.toUpperCase(Locale.ROOT)));
      }
    }
    if (!command.takes(args.count())) {
      throw Args.wrongCount(command.name());
    }
    return command;
  }

  private static RespError unknown(Args args) {
    StringBuilder quoted = new StringBuilder();
    for (int i = 1; i < args.count() && quoted.length() < Args.QUOTED_BYTES; i++) {
      String word = args.quote(i);
      int length = Math.min(word.length(), Args.QUOTED_BYTES - quoted.length());
      quoted.append('\'').append(word, 0, length).append("' ");
    }
    return new RespError(
        "unknown command '" + args.quote(0) + "', with args beginning with: " + quoted);
  }

  @Nullable Command named(String name) {
    return byName.get(name);
  }

  /** All commands and subcommands. */
  List<Command> all() {
    return List.copyOf(byName.values());
  }

  List<Command> topLevel() {
    return all().stream().filter(command -> !command.name().contains("|")).toList();
  }

  List<Command> subcommandsOf(String name) {
    return all().stream().filter(command -> command.name().startsWith(name + "|")).toList();
  }

  String groupOf(Command command) {
    return groups.getOrDefault(command.name(), "");
  }
}
