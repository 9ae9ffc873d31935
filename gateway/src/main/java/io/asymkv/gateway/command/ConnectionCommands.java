package io.asymkv.gateway.command;

import static io.asymkv.gateway.command.Command.Kind.OPEN;
import static io.asymkv.gateway.command.Command.Kind.PLAIN;
import static io.asymkv.gateway.command.Command.control;
import static io.asymkv.gateway.command.Command.onSession;

import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RespError;
import java.util.List;

/** The commands with which a client sets its connection up. */
final class ConnectionCommands {
  static final List<Command> ALL =
      List.of(
          onSession("hello", -1, OPEN, "Chooses the protocol.", ConnectionCommands::hello),
          onSession("auth", -2, OPEN, "Gives the secret.", ConnectionCommands::auth),
          onSession("ping", -1, PLAIN, "Says PONG.", ConnectionCommands::ping),
          onSession("echo", 2, PLAIN, "Repeats a word.", (_, args) -> Reply.of(args.get(1))),
          onSession("select", 2, PLAIN, "Chooses a database.", ConnectionCommands::select),
          control("quit", -1, OPEN, "Ends the connection.", ConnectionCommands::quit),
          control("reset", 1, OPEN, "Starts the connection afresh.", ConnectionCommands::reset));

  /** The only user there is. */
  static final String USER = "default";

  private static final Reply PONG = new Reply.Status("PONG");

  private ConnectionCommands() {}

  private static Reply hello(Session session, Args args) {
    long protocol =
        args.count() == 1
            ? session.protocol
            : Args.integer(args.get(1), "Protocol version is not an integer or out of range");
    if (protocol != 2 && protocol != 3) {
      throw new RespError("NOPROTO", "unsupported protocol version");
    }
    String name = session.name;
    for (int i = 2; i < args.count(); i++) {
      if (args.keyword(i).equals("auth") && i + 2 < args.count()) {
        logIn(session, args.text(++i), args.get(++i));
      } else if (args.keyword(i).equals("setname") && i + 1 < args.count()) {
        name = ClientCommands.label(args, ++i, "Client names");
      } else {
        throw new RespError("Syntax error in HELLO option '" + args.quote(i) + "'");
      }
    }
    if (!session.authenticated) {
      throw new RespError(
          "NOAUTH",
          "HELLO must be called with the client already authenticated, otherwise the HELLO AUTH"
              + " <user> <pass> option can be used to authenticate the client and select the RESP"
              + " protocol version at the same time");
    }
    session.name = name;
    session.protocol = (int) protocol;
    return Reply.fields(
        Reply.of("server"), Reply.of("asymkv"),
        Reply.of("version"), Reply.of(Server.REDIS_VERSION),
        Reply.of("proto"), Reply.of(protocol),
        Reply.of("id"), Reply.of(session.id),
        Reply.of("mode"), Reply.of("standalone"),
        Reply.of("role"), Reply.of("master"),
        Reply.of("modules"), Reply.EMPTY);
  }

  private static Reply auth(Session session, Args args) {
    if (args.count() > 3) {
      throw RespError.syntax();
    }
    if (args.count() == 2 && !session.server.hasSecret()) {
      throw new RespError(
          "AUTH <password> called without any password configured for the default user. Are you"
              + " sure your configuration is correct?");
    }
    logIn(session, args.count() == 2 ? USER : args.text(1), args.words().getLast());
    return Reply.OK;
  }

  private static void logIn(Session session, String user, byte[] secret) {
    if (!session.server.accepts(secret) || !user.equals(USER)) {
      throw new RespError("WRONGPASS", "invalid username-password pair or user is disabled.");
    }
    session.authenticated = true;
  }

  private static Reply ping(Session session, Args args) {
    if (args.count() > 2) {
      throw Args.wrongCount("ping");
    }
    return args.count() == 1 ? PONG : Reply.of(args.get(1));
  }

  private static Reply select(Session session, Args args) {
    session.database = args.database(1);
    return Reply.OK;
  }

  private static Call quit(Session session, Args args) {
    session.end();
    return Call.answered(Reply.OK);
  }

  private static Call reset(Session session, Args args) {
    session.reset();
    return Call.answered(new Reply.Status("RESET"));
  }
}
