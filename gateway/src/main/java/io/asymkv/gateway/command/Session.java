package io.asymkv.gateway.command;

import io.asymkv.gateway.command.Command.Kind;
import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RespError;
import java.util.List;

/**
 * One client's state. It turns requests into {@link Call}s, in the order of their arrival, so a
 * call carries the database and the protocol that were chosen before it.
 *
 * <p>It belongs to its connection's event loop. CLIENT LIST reads the volatile fields from others.
 */
public final class Session implements AutoCloseable {
  /** Keeps a command short that runs on the event loop. */
  private static final int MAX_SESSION_WORDS = 256;

  /** The two ends of a connection, and how any thread can cut it. */
  public record Endpoints(String address, String localAddress, Runnable disconnect) {}

  /** Which requests get replies. */
  enum Replies {
    ON,
    OFF,
    SKIP_NEXT
  }

  final Server server;
  final Endpoints endpoints;
  final long id;
  final long openedAtNanos = System.nanoTime();
  final Multi multi = new Multi(this);

  volatile int protocol = 2;
  volatile int database;
  volatile String name = "";
  volatile String libraryName = "";
  volatile String libraryVersion = "";
  boolean authenticated;
  Replies replies = Replies.ON;
  private final boolean surplus;
  private boolean ending;

  public Session(Server server, Endpoints endpoints) {
    this.server = server;
    this.endpoints = endpoints;
    this.id = server.lastId.incrementAndGet();
    this.authenticated = !server.hasSecret();
    this.surplus = server.connected.incrementAndGet() > Server.MAX_CLIENTS;
    server.sessions.put(id, this);
  }

  /** Whether the gateway had all the clients that it takes when this one came. */
  public boolean isSurplus() {
    return surplus;
  }

  public boolean isAuthenticated() {
    return authenticated;
  }

  /** Whether the connection is to be closed once the calls so far are answered. */
  public boolean isEnding() {
    return ending;
  }

  void end() {
    ending = true;
  }

  /** Makes an error the connection's last reply. */
  public Call endWith(RespError reason) {
    end();
    return Call.answered(reason.reply());
  }

  /** The memory that queued commands and watched keys take. */
  public long heldBytes() {
    return multi.bytes();
  }

  public Call admit(List<byte[]> words) {
    server.requests.increment();
    Args args = new Args(words);
    boolean skipped = replies == Replies.SKIP_NEXT;
    replies = skipped ? Replies.ON : replies;
    long heldBefore = multi.bytes();
    Call call;
    try {
      call = plan(args);
    } catch (RespError e) {
      call = Call.answered(e.reply());
    }
    call.protocol = protocol;
    call.bytes += args.bytes() + Math.max(0, heldBefore - multi.bytes());
    call.silent = skipped || replies != Replies.ON;
    return call;
  }

  private Call plan(Args args) {
    Command command;
    try {
      command = server.commands.resolve(args);
      if (!authenticated && command.kind() != Kind.OPEN) {
        throw new RespError("NOAUTH", "Authentication required.");
      }
    } catch (RespError e) {
      // A web page can make a browser post to this port, with commands in the body.
      ending |= args.keyword(0).equals("post") || args.keyword(0).equals("host:");
      throw multi.fail(args, e);
    }
    if (command.action() instanceof Command.Control control) {
      return control.admit(this, args);
    }
    if (multi.isOpen()) {
      return Call.answered(multi.queue(command, args));
    }
    if (command.action() instanceof Command.OnSession) {
      Call call = Call.answered(run(command, args));
      call.bytes = command.replyBytes();
      return call;
    }
    Call call = Routing.callFor(server.store, command, database, args);
    call.kind = command.kind();
    return call;
  }

  /** Runs a command that needs only the session. */
  Reply run(Command command, Args args) {
    try {
      if (args.count() > MAX_SESSION_WORDS) {
        throw Args.wrongCount(command.name());
      }
      return ((Command.OnSession) command.action()).run(this, args);
    } catch (RespError e) {
      return e.reply();
    }
  }

  /** Goes back to how the connection began. */
  void reset() {
    multi.reset();
    protocol = 2;
    database = 0;
    name = "";
    replies = Replies.ON;
    authenticated = !server.hasSecret();
  }

  @Override
  public void close() {
    server.sessions.remove(id);
    server.connected.decrementAndGet();
  }
}
