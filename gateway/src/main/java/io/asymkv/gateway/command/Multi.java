package io.asymkv.gateway.command;

import static io.asymkv.gateway.command.Command.Kind.PLAIN;
import static io.asymkv.gateway.command.Command.Kind.READS_KEYS;
import static io.asymkv.gateway.command.Command.control;
import static io.asymkv.gateway.command.Command.onSession;

import io.asymkv.Store;
import io.asymkv.gateway.keyspace.Access;
import io.asymkv.gateway.keyspace.Watched;
import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RespError;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;

/**
 * A session's transaction and its watched keys.
 *
 * <p>EXEC runs the queued commands as one transaction of the store. That may run several times, so
 * the commands that change only the session, such as SELECT, take effect once it has committed.
 */
final class Multi {
  static final List<Command> ALL =
      List.of(
          control("multi", 1, PLAIN, "Begins a transaction.", (s, _) -> s.multi.begin()),
          control("exec", 1, PLAIN, "Runs the transaction.", (s, _) -> s.multi.exec()),
          control("discard", 1, PLAIN, "Drops the transaction.", (s, _) -> s.multi.discard()),
          control("watch", -2, READS_KEYS, "Guards keys until EXEC.", (s, a) -> s.multi.watch(a)),
          onSession("unwatch", 1, PLAIN, "Forgets all watches.", (s, _) -> s.multi.unwatch()));

  private static final Reply QUEUED = new Reply.Status("QUEUED");
  private static final long MAX_BYTES = 64 << 20;
  private static final int STEP_OVERHEAD_BYTES = 64;

  private record Step(Command command, int database, Args args) {
    boolean needsStore() {
      return !(command.action() instanceof Command.OnSession);
    }
  }

  private final Session session;
  private boolean open;
  private boolean failed;

  /** The database that the next queued command will find selected. */
  private int database;

  private List<Step> steps = new ArrayList<>();
  private List<Watched> watches = new ArrayList<>();
  private List<byte[]> watchedKeys = new ArrayList<>();
  private long bytes;

  Multi(Session session) {
    this.session = session;
  }

  boolean isOpen() {
    return open;
  }

  long bytes() {
    return bytes;
  }

  private Call begin() {
    if (open) {
      throw new RespError("MULTI calls can not be nested");
    }
    open = true;
    database = session.database;
    return Call.answered(Reply.OK);
  }

  Reply queue(Command command, Args args) {
    hold(args, command.replyBytes());
    steps.add(new Step(command, database, args));
    if (command.name().equals("select")) {
      try {
        database = args.database(1);
      } catch (RespError toldByExec) {
        return QUEUED;
      }
    }
    return QUEUED;
  }

  private void hold(Args args, long replyBytes) {
    long needed = bytes + args.bytes() + replyBytes + STEP_OVERHEAD_BYTES;
    if (needed > MAX_BYTES) {
      throw fail(args, new RespError("The transaction and its watched keys take over 64 MiB."));
    }
    bytes = needed;
  }

  /** Notes that a request was refused unseen, and returns the error for it. */
  RespError fail(Args args, RespError reason) {
    if (args.keyword(0).equals("exec")) {
      reset();
      String cause = reason.reply().line().replaceFirst("^ERR ", "");
      return new RespError("EXECABORT", "Transaction discarded because of: " + cause);
    }
    failed |= open;
    return reason;
  }

  private Call discard() {
    if (!open) {
      throw new RespError("DISCARD without MULTI");
    }
    reset();
    return Call.answered(Reply.OK);
  }

  private Call watch(Args args) {
    if (open) {
      throw new RespError("WATCH inside MULTI is not allowed");
    }
    hold(args, 0);
    int selected = session.database;
    AtomicReference<Watched> found = new AtomicReference<>();
    return Call.of(
        Call.ALONE,
        access -> {
          found.set(new Watched(access, selected, args.from(1)));
          return Reply.OK;
        },
        reply -> {
          Watched watched = found.get();
          // The client may have sent its transaction already, which must not run unguarded.
          failed |= watched == null;
          if (watched != null) {
            watches.add(watched);
            watchedKeys.addAll(args.from(1));
          }
          return reply;
        });
  }

  private Reply unwatch() {
    reset();
    return Reply.OK;
  }

  void reset() {
    open = false;
    failed = false;
    steps = new ArrayList<>();
    watches = new ArrayList<>();
    watchedKeys = new ArrayList<>();
    bytes = 0;
  }

  private Call exec() {
    if (!open) {
      throw new RespError("EXEC without MULTI");
    }
    try {
      if (failed) {
        throw new RespError("EXECABORT", "Transaction discarded because of previous errors.");
      }
      return callFor(steps, watches, partition());
    } finally {
      reset();
    }
  }

  /** The partition whose worker can run it, or none if it may take long. */
  private int partition() {
    Store store = session.server.store;
    List<byte[]> keys = new ArrayList<>(watchedKeys);
    boolean whole = false;
    for (Step step : steps) {
      keys.addAll(step.command.keys(step.args));
      whole |= step.command.action() instanceof Command.OnDatabase;
    }
    int partition = Routing.partitionOf(store, keys);
    if (partition == Call.ALONE || (whole && store.partitions() > 1)) {
      throw Routing.crossSlot();
    }
    // In a shared transaction, a watched key could come and go before the log shows it.
    return whole || !watches.isEmpty() ? Call.ALONE : partition;
  }

  private Call callFor(List<Step> queued, List<Watched> watchedSets, int partition) {
    Function<Access, Reply> work =
        access -> access.atomically(inside -> runOnStore(inside, queued, watchedSets));
    return queued.stream().allMatch(Step::needsStore)
        ? Call.of(partition, work)
        : Call.of(partition, work, reply -> runOnSession(queued, reply));
  }

  private static Reply runOnStore(Access access, List<Step> queued, List<Watched> watchedSets) {
    if (!watchedSets.stream().allMatch(watched -> watched.isUntouched(access))) {
      return Reply.Nil.ARRAY;
    }
    List<Reply> replies = new ArrayList<>();
    for (Step step : queued) {
      replies.add(step.needsStore() ? step.command.run(access, step.database, step.args) : QUEUED);
    }
    return new Reply.Array(replies);
  }

  private Reply runOnSession(List<Step> queued, Reply outcome) {
    if (outcome instanceof Reply.Array(List<Reply> replies)) {
      for (int i = 0; i < queued.size(); i++) {
        Step step = queued.get(i);
        if (!step.needsStore()) {
          replies.set(i, session.run(step.command, step.args));
        }
      }
    }
    return outcome;
  }
}
