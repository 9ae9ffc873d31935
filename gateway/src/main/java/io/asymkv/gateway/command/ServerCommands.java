package io.asymkv.gateway.command;

import static io.asymkv.gateway.command.Command.Kind.PLAIN;
import static io.asymkv.gateway.command.Command.container;
import static io.asymkv.gateway.command.Command.onDatabase;
import static io.asymkv.gateway.command.Command.onSession;

import io.asymkv.Table;
import io.asymkv.gateway.keyspace.Databases;
import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RespError;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** What tools and health checks ask about the server. */
final class ServerCommands {
  /** The settings of Redis that say something true of the gateway. */
  private static final Map<String, String> SETTINGS =
      new TreeMap<>(
          Map.of(
              "appendonly", "yes",
              "appendfsync", "always",
              "save", "",
              "databases", String.valueOf(Databases.COUNT),
              "maxclients", String.valueOf(Server.MAX_CLIENTS),
              "maxmemory", "0",
              "maxmemory-policy", "noeviction",
              "notify-keyspace-events", "",
              "proto-max-bulk-len", String.valueOf(Table.MAX_VALUE_BYTES),
              "timeout", "0"));

  private ServerCommands() {}

  static List<Command> all(Server server) {
    return List.of(
        onDatabase("info", -1, PLAIN, "Reports on the gateway.", new Info(server)::report),
        onSession("time", 1, PLAIN, "Tells the gateway's time.", ServerCommands::time),
        onDatabase("wait", 3, PLAIN, "Counts the mirrors.", (_, _, args) -> await(server, args)),
        container("config", "Works on settings."),
        onSession("config|get", -3, PLAIN, "Reads settings.", ServerCommands::configGet),
        CommandCommands.help("config"));
  }

  private static Reply time(Session session, Args args) {
    Instant now = Instant.now();
    return Reply.array(
        Reply.of(Long.toString(now.getEpochSecond())),
        Reply.of(Long.toString(now.getNano() / 1000)));
  }

  /** Every in-sync mirror has a write before its reply leaves, so there is nothing to wait for. */
  private static Reply await(Server server, Args args) {
    args.integer(1);
    if (Args.integer(args.get(2), "timeout is not an integer or out of range") < 0) {
      throw new RespError("timeout is negative");
    }
    return Reply.of(server.store.inSyncMirrors());
  }

  private static Reply configGet(Session session, Args args) {
    List<Predicate<String>> patterns =
        IntStream.range(2, args.count()).mapToObj(args::keyword).map(Glob::ofNames).toList();
    List<Reply> found = new ArrayList<>();
    SETTINGS.forEach(
        (name, value) -> {
          if (patterns.stream().anyMatch(pattern -> pattern.test(name))) {
            found.addAll(List.of(Reply.of(name), Reply.of(value)));
          }
        });
    return new Reply.Fields(found);
  }
}
