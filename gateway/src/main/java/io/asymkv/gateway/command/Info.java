package io.asymkv.gateway.command;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.asymkv.KeyRange;
import io.asymkv.Statistics;
import io.asymkv.gateway.keyspace.Access;
import io.asymkv.gateway.keyspace.Databases;
import io.asymkv.gateway.keyspace.Item;
import io.asymkv.gateway.resp.Reply;
import java.util.ArrayList;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * INFO. The keyspace section walks every key, and clients ask for INFO whenever they connect, so it
 * is given only on request.
 */
record Info(Server server) {
  private static final List<String> SECTIONS =
      List.of(
          "Server",
          "Clients",
          "Memory",
          "Persistence",
          "Stats",
          "Replication",
          "Cluster",
          "Store",
          "Keyspace");

  Reply report(Access access, int selected, Args args) {
    Set<String> asked = new HashSet<>();
    IntStream.range(1, args.count()).mapToObj(args::keyword).forEach(asked::add);
    boolean all = !Collections.disjoint(asked, Set.of("all", "everything"));
    boolean usual = asked.isEmpty() || asked.contains("default");
    List<String> sections = new ArrayList<>();
    for (String section : SECTIONS) {
      String name = section.toLowerCase(Locale.ROOT);
      if (all || asked.contains(name) || (usual && !name.equals("keyspace"))) {
        StringBuilder text = new StringBuilder("# " + section + "\r\n");
        lines(name, access).forEach(line -> text.append(line).append("\r\n"));
        sections.add(text.toString());
      }
    }
    return new Reply.Verbatim(String.join("\r\n", sections));
  }

  private List<String> lines(String section, Access access) {
    Runtime runtime = Runtime.getRuntime();
    Statistics store = server.store.statistics();
    return switch (section) {
      case "server" ->
          List.of(
              "redis_version:" + Server.REDIS_VERSION,
              "redis_mode:standalone",
              "server_name:asymkv",
              "process_id:" + ProcessHandle.current().pid(),
              "uptime_in_seconds:"
                  + NANOSECONDS.toSeconds(System.nanoTime() - server.startedAtNanos));
      case "clients" ->
          List.of(
              "connected_clients:" + server.connected.get(),
              "maxclients:" + Server.MAX_CLIENTS,
              "blocked_clients:0");
      case "memory" ->
          List.of(
              "used_memory:" + (runtime.totalMemory() - runtime.freeMemory()),
              "maxmemory_policy:noeviction");
      case "persistence" -> List.of("loading:0", "aof_enabled:1");
      case "stats" ->
          List.of(
              "total_connections_received:" + server.lastId.get(),
              "total_commands_processed:" + server.requests.sum(),
              "evicted_keys:0");
      case "replication" -> List.of("role:master", "connected_slaves:0");
      case "cluster" -> List.of("cluster_enabled:0");
      case "store" ->
          List.of(
              "partitions:" + server.store.partitions(),
              "exclusive:" + (store.isExclusive() ? 1 : 0),
              "cache_bytes:" + store.cacheBytes(),
              "read_round_trips:" + store.readRoundTrips(),
              "write_round_trips:" + store.writeRoundTrips(),
              "fold_round_trips:" + store.foldRoundTrips(),
              "folds:" + store.folds(),
              "unfolded_writes:" + store.unfoldedWrites());
      default -> keyspace(access);
    };
  }

  private static List<String> keyspace(Access access) {
    List<String> lines = new ArrayList<>();
    for (int database = 0; database < Databases.COUNT; database++) {
      long[] keys = {0};
      DoubleSummaryStatistics deadlines = new DoubleSummaryStatistics();
      if (access.exists(database)) {
        access
            .scanner(database)
            .walk(
                KeyRange.all(),
                item -> {
                  keys[0]++;
                  if (item.deadline() != Item.FOREVER) {
                    deadlines.accept((double) item.deadline());
                  }
                  return true;
                });
      }
      if (keys[0] > 0) {
        long now = access.atomically(inside -> inside.keys(0).now());
        long meanLeft = Math.max(0, (long) deadlines.getAverage() - now);
        lines.add(
            "db%d:keys=%d,expires=%d,avg_ttl=%d"
                .formatted(database, keys[0], deadlines.getCount(), meanLeft));
      }
    }
    return lines;
  }
}
