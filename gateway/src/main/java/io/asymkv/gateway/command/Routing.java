package io.asymkv.gateway.command;

import io.asymkv.Store;
import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RespError;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;

/** Decides in which partition a command runs. */
final class Routing {
  private Routing() {}

  static Call callFor(Store store, Command command, int database, Args args) {
    if (command.action() instanceof Command.OnDatabase) {
      return Call.of(Call.ALONE, access -> command.run(access, database, args));
    }
    int partition = store.partitions() == 1 ? 0 : partitionOf(store, command.keys(args));
    if (partition != Call.ALONE) {
      return Call.of(partition, access -> command.run(access, database, args));
    }
    if (!command.kind().splits()) {
      throw crossSlot();
    }
    // If a share fails and the call runs again, those that have committed must not.
    Map<Integer, Reply> done = new TreeMap<>();
    return Call.of(
        Call.ALONE,
        access ->
            runInShares(
                store,
                args,
                (each, words) ->
                    done.computeIfAbsent(each, _ -> command.run(access, database, words))));
  }

  /** The partition that has all the keys, or {@link Call#ALONE} if none has. */
  static int partitionOf(Store store, List<byte[]> keys) {
    int partition = keys.isEmpty() ? 0 : store.partitionOf(keys.getFirst());
    for (int i = 1; i < keys.size(); i++) {
      if (store.partitionOf(keys.get(i)) != partition) {
        return Call.ALONE;
      }
    }
    return partition;
  }

  static RespError crossSlot() {
    return new RespError("CROSSSLOT", "Keys in request don't hash to the same slot");
  }

  /** Runs a command once in each partition, and adds up the counts or puts the values in order. */
  private static Reply runInShares(
      Store store, Args args, BiFunction<Integer, Args, Reply> runShare) {
    Map<Integer, List<Integer>> shares = new TreeMap<>();
    for (int i = 1; i < args.count(); i++) {
      shares.computeIfAbsent(store.partitionOf(args.get(i)), _ -> new ArrayList<>()).add(i);
    }
    long sum = 0;
    Map<Integer, Reply> values = new TreeMap<>();
    for (Map.Entry<Integer, List<Integer>> each : shares.entrySet()) {
      List<Integer> share = each.getValue();
      List<byte[]> words = new ArrayList<>(List.of(args.get(0)));
      share.forEach(i -> words.add(args.get(i)));
      Reply reply = runShare.apply(each.getKey(), new Args(words));
      switch (reply) {
        case Reply.Int(long count) -> sum += count;
        case Reply.Array(List<Reply> items) -> {
          for (int i = 0; i < items.size(); i++) {
            values.put(share.get(i), items.get(i));
          }
        }
        default -> {
          return reply;
        }
      }
    }
    return values.isEmpty() ? Reply.of(sum) : new Reply.Array(List.copyOf(values.values()));
  }
}
