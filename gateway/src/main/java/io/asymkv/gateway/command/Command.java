package io.asymkv.gateway.command;

import io.asymkv.gateway.keyspace.Access;
import io.asymkv.gateway.keyspace.Keyspace;
import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RespError;
import java.util.ArrayList;
import java.util.List;

/**
 * One command, or one subcommand.
 *
 * @param name in lower case, such as {@code get} or {@code client|id}
 * @param arity how many words it has, its name included; if negative, at least so many
 */
record Command(String name, int arity, Kind kind, String summary, Action action) {
  private static final long LIST_BYTES = 256 << 10;

  /** Whether a command reads or writes, which of its words are keys, and when it may be sent. */
  enum Kind {
    READS_KEY(false, 1, 1),
    /** Reads any number of the fields of a hash. */
    WALKS_KEY(false, 1, 1),
    READS_KEYS(false, -1, 1),
    READS_ALL(false, 0, 0),
    WRITES_KEY(true, 1, 1),
    WRITES_TWO_KEYS(true, 2, 1),
    WRITES_PAIRS(true, -1, 2),
    DELETES_KEYS(true, -1, 1),
    WRITES_ALL(true, 0, 0),
    /** Touches no data. */
    PLAIN(false, 0, 0),
    /** Touches no data, and lists all commands or clients. */
    LISTS(false, 0, 0),
    /** Touches no data, and works before authentication. */
    OPEN(false, 0, 0);

    final boolean writes;

    /** The last key's word, or -1 for the last word. The first key is always word 1. */
    final int lastKey;

    final int keyStep;

    Kind(boolean writes, int lastKey, int keyStep) {
      this.writes = writes;
      this.lastKey = lastKey;
      this.keyStep = keyStep;
    }

    /** Whether each partition can take its own keys. */
    boolean splits() {
      return this == READS_KEYS || this == DELETES_KEYS;
    }
  }

  /** What a command does. It refuses before it writes, never after. */
  sealed interface Action {}

  /** Works on keys of one partition, in a transaction that may run more than once. */
  non-sealed interface OnKeys extends Action {
    Reply run(Keyspace keys, Args args);
  }

  /** Works on whole databases, and may take long. */
  non-sealed interface OnDatabase extends Action {
    Reply run(Access access, int database, Args args);
  }

  /** Works on the session, at once and on its event loop. */
  non-sealed interface OnSession extends Action {
    Reply run(Session session, Args args);
  }

  /** Begins, ends or guards a transaction, and so is never queued in one. */
  non-sealed interface Control extends Action {
    Call admit(Session session, Args args);
  }

  /** Leaves it to the subcommand that word 1 names. */
  record Container() implements Action {}

  static Command onKeys(String name, int arity, Kind kind, String summary, OnKeys action) {
    return new Command(name, arity, kind, summary, action);
  }

  static Command onDatabase(String name, int arity, Kind kind, String summary, OnDatabase action) {
    return new Command(name, arity, kind, summary, action);
  }

  static Command onSession(String name, int arity, Kind kind, String summary, OnSession action) {
    return new Command(name, arity, kind, summary, action);
  }

  static Command control(String name, int arity, Kind kind, String summary, Control action) {
    return new Command(name, arity, kind, summary, action);
  }

  static Command container(String name, String summary) {
    return new Command(name, -2, Kind.PLAIN, summary, new Container());
  }

  /** The memory to set aside for a reply that needs no store, and is made at once. */
  long replyBytes() {
    return kind == Kind.LISTS ? LIST_BYTES : 0;
  }

  boolean takes(int words) {
    return arity >= 0 ? words == arity : words >= -arity;
  }

  List<byte[]> keys(Args args) {
    List<byte[]> keys = new ArrayList<>();
    int last = kind.lastKey < 0 ? args.count() - 1 : kind.lastKey;
    for (int i = 1; i <= last; i += kind.keyStep) {
      keys.add(args.get(i));
    }
    return keys;
  }

  /** Runs a command that needs the store. */
  Reply run(Access access, int database, Args args) {
    try {
      return action instanceof OnKeys onKeys
          ? access.atomically(inside -> onKeys.run(inside.keys(database), args))
          : ((OnDatabase) action).run(access, database, args);
    } catch (RespError e) {
      return e.reply();
    }
  }
}
