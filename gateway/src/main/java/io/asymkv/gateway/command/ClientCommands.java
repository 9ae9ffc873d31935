package io.asymkv.gateway.command;

import static io.asymkv.gateway.command.Command.Kind.LISTS;
import static io.asymkv.gateway.command.Command.Kind.PLAIN;
import static io.asymkv.gateway.command.Command.container;
import static io.asymkv.gateway.command.Command.onSession;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.stream.Collectors.joining;

import io.asymkv.gateway.command.Session.Replies;
import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RespError;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** CLIENT, which knows the connections of this gateway only. */
final class ClientCommands {
  static final List<Command> ALL =
      List.of(
          container("client", "Works on connections."),
          onSession("client|id", 2, PLAIN, "Tells this one's number.", (s, _) -> Reply.of(s.id)),
          onSession("client|getname", 2, PLAIN, "Tells its name.", ClientCommands::getname),
          onSession("client|setname", 3, PLAIN, "Names it.", ClientCommands::setname),
          onSession("client|setinfo", 4, PLAIN, "Names its library.", ClientCommands::setinfo),
          onSession("client|info", 2, PLAIN, "Describes it.", (s, _) -> describe(Stream.of(s))),
          onSession("client|reply", 3, PLAIN, "Turns replies off or on.", ClientCommands::reply),
          onSession("client|list", -2, LISTS, "Describes all.", ClientCommands::list),
          onSession("client|kill", -3, PLAIN, "Cuts connections.", ClientCommands::kill),
          CommandCommands.help("client"));

  private static final int MAX_LABEL_BYTES = 1024;
  private static final Set<String> OTHER_TYPES = Set.of("master", "replica", "slave", "pubsub");

  private ClientCommands() {}

  /** A word that is fit to stand in a line of CLIENT LIST. */
  static String label(Args args, int index, String what) {
    if (args.get(index).length > MAX_LABEL_BYTES) {
      throw new RespError(what + " cannot be longer than " + MAX_LABEL_BYTES + " bytes.");
    }
    String label = args.text(index);
    if (label.chars().anyMatch(c -> c < '!' || c > '~')) {
      throw new RespError(what + " cannot contain spaces, newlines or special characters.");
    }
    return label;
  }

  private static Reply getname(Session session, Args args) {
    return session.name.isEmpty() ? Reply.Nil.BULK : Reply.of(session.name);
  }

  private static Reply setname(Session session, Args args) {
    session.name = label(args, 2, "Client names");
    return Reply.OK;
  }

  private static Reply setinfo(Session session, Args args) {
    switch (args.keyword(2)) {
      case "lib-name" -> session.libraryName = label(args, 3, "lib-name");
      case "lib-ver" -> session.libraryVersion = label(args, 3, "lib-ver");
      default -> throw new RespError("Unrecognized option '" + args.quote(2) + "'");
    }
    return Reply.OK;
  }

  private static Reply reply(Session session, Args args) {
    session.replies =
        switch (args.keyword(2)) {
          case "on" -> Replies.ON;
          case "off" -> Replies.OFF;
          case "skip" -> session.replies == Replies.OFF ? Replies.OFF : Replies.SKIP_NEXT;
          default -> throw RespError.syntax();
        };
    return Reply.OK;
  }

  private static Reply list(Session session, Args args) {
    Stream<Session> chosen = session.server.sessions.values().stream();
    if (args.count() == 4 && args.keyword(2).equals("type")) {
      chosen = chosen.filter(ofType(args, 3));
    } else if (args.count() > 3 && args.keyword(2).equals("id")) {
      chosen =
          args.from(3).stream()
              .map(id -> Args.integer(id, "Invalid client ID"))
              .distinct()
              .map(session.server.sessions::get)
              .filter(Objects::nonNull);
    } else if (args.count() > 2) {
      throw RespError.syntax();
    }
    return describe(chosen);
  }

  private static Predicate<Session> ofType(Args args, int index) {
    boolean normal = args.keyword(index).equals("normal");
    if (!normal && !OTHER_TYPES.contains(args.keyword(index))) {
      throw new RespError("Unknown client type '" + args.quote(index) + "'");
    }
    return _ -> normal;
  }

  private static Reply describe(Stream<Session> sessions) {
    return new Reply.Verbatim(sessions.map(ClientCommands::line).collect(joining()));
  }

  private static String line(Session session) {
    return "id=%d addr=%s laddr=%s name=%s age=%d db=%d user=%s resp=%d lib-name=%s lib-ver=%s\n"
        .formatted(
            session.id,
            session.endpoints.address(),
            session.endpoints.localAddress(),
            session.name,
            NANOSECONDS.toSeconds(System.nanoTime() - session.openedAtNanos),
            session.database,
            ConnectionCommands.USER,
            session.protocol,
            session.libraryName,
            session.libraryVersion);
  }

  private static Reply kill(Session session, Args args) {
    List<Session> victims = List.copyOf(session.server.sessions.values());
    if (args.count() == 3) {
      if (cut(session, victims.stream().filter(at(args.text(2))).toList()) == 0) {
        throw new RespError("No such client");
      }
      return Reply.OK;
    }
    boolean skipsSelf = true;
    for (int i = 2; i < args.count(); i += 2) {
      String filter = i + 1 < args.count() ? args.keyword(i) : "";
      if (filter.equals("skipme") && Set.of("yes", "no").contains(args.keyword(i + 1))) {
        skipsSelf = args.keyword(i + 1).equals("yes");
      } else {
        victims = victims.stream().filter(criterion(filter, args, i + 1)).toList();
      }
    }
    Predicate<Session> spared = skipsSelf ? session::equals : _ -> false;
    return Reply.of(cut(session, victims.stream().filter(spared.negate()).toList()));
  }

  private static Predicate<Session> criterion(String filter, Args args, int index) {
    return switch (filter) {
      case "id" -> {
        long id = Args.integer(args.get(index), "client-id should be greater than 0");
        yield other -> other.id == id;
      }
      case "addr" -> at(args.quote(index));
      case "laddr" -> other -> other.endpoints.localAddress().equals(args.quote(index));
      case "type" -> ofType(args, index);
      case "user" -> _ -> args.quote(index).equals(ConnectionCommands.USER);
      default -> throw RespError.syntax();
    };
  }

  private static Predicate<Session> at(String address) {
    return session -> session.endpoints.address().equals(address);
  }

  private static int cut(Session caller, List<Session> victims) {
    for (Session victim : victims) {
      if (victim.equals(caller)) {
        caller.end();
      } else {
        victim.endpoints.disconnect().run();
      }
    }
    return victims.size();
  }
}
