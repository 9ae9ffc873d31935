package io.asymkv.gateway.command;

import static io.asymkv.gateway.command.Command.Kind.LISTS;
import static io.asymkv.gateway.command.Command.Kind.PLAIN;
import static io.asymkv.gateway.command.Command.onSession;

import io.asymkv.gateway.command.Command.Kind;
import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RespError;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** COMMAND, which describes the commands that the gateway has, and no others. */
final class CommandCommands {
  static final List<Command> ALL =
      List.of(
          onSession("command", -1, LISTS, "Describes all commands.", CommandCommands::info),
          onSession("command|info", -2, LISTS, "Describes some.", CommandCommands::info),
          onSession("command|docs", -2, LISTS, "Says what they do.", CommandCommands::docs),
          onSession("command|count", 2, PLAIN, "Counts them.", CommandCommands::count),
          onSession("command|list", -2, LISTS, "Names them.", CommandCommands::list),
          onSession("command|getkeys", -3, PLAIN, "Finds the keys.", CommandCommands::getkeys),
          help("command"));

  private CommandCommands() {}

  /** The subcommand that lists the others. */
  static Command help(String container) {
    return onSession(
        container + "|help",
        2,
        PLAIN,
        "Lists the subcommands.",
        (session, _) ->
            new Reply.Array(
                session.server.commands.subcommandsOf(container).stream()
                    .map(CommandCommands::helpLine)
                    .toList()));
  }

  private static Reply helpLine(Command command) {
    String words = command.name().replace('|', ' ').toUpperCase(Locale.ROOT);
    return new Reply.Status(words + ": " + command.summary());
  }

  private static Stream<@Nullable Command> asked(Commands commands, Args args) {
    return args.count() <= 2
        ? commands.topLevel().stream().<@Nullable Command>map(command -> command)
        : IntStream.range(2, args.count())
            .<@Nullable Command>mapToObj(i -> commands.named(args.keyword(i)));
  }

  private static Reply info(Session session, Args args) {
    Commands commands = session.server.commands;
    return new Reply.Array(asked(commands, args).map(each -> describe(commands, each)).toList());
  }

  private static Reply describe(Commands commands, @Nullable Command command) {
    if (command == null) {
      return Reply.Nil.BULK;
    }
    Kind kind = command.kind();
    Reply none = new Reply.Members(List.of());
    return Reply.array(
        Reply.of(command.name()),
        Reply.of(command.arity()),
        new Reply.Members(flags(kind)),
        Reply.of(kind.lastKey == 0 ? 0 : 1),
        Reply.of(kind.lastKey),
        Reply.of(kind.keyStep),
        none,
        none,
        none,
        new Reply.Array(
            commands.subcommandsOf(command.name()).stream()
                .map(subcommand -> describe(commands, subcommand))
                .toList()));
  }

  private static List<Reply> flags(Kind kind) {
    return switch (kind) {
      case OPEN -> List.of(new Reply.Status("no_auth"));
      case PLAIN, LISTS -> List.of();
      default -> List.of(new Reply.Status(kind.writes ? "write" : "readonly"));
    };
  }

  private static Reply docs(Session session, Args args) {
    Commands commands = session.server.commands;
    return document(commands, asked(commands, args).filter(Objects::nonNull).distinct().toList());
  }

  private static Reply document(Commands commands, List<Command> chosen) {
    List<Reply> all = new ArrayList<>();
    for (Command command : chosen) {
      List<Reply> facts = new ArrayList<>();
      Stream.of("summary", command.summary(), "group", commands.groupOf(command))
          .forEach(word -> facts.add(Reply.of(word)));
      List<Command> subcommands = commands.subcommandsOf(command.name());
      if (!subcommands.isEmpty()) {
        facts.addAll(List.of(Reply.of("subcommands"), document(commands, subcommands)));
      }
      all.addAll(List.of(Reply.of(command.name()), new Reply.Fields(facts)));
    }
    return new Reply.Fields(all);
  }

  private static Reply count(Session session, Args args) {
    return Reply.of(session.server.commands.topLevel().size());
  }

  private static Reply list(Session session, Args args) {
    Predicate<String> wanted = _ -> true;
    if (args.count() > 2) {
      if (args.count() != 5 || !args.keyword(2).equals("filterby")) {
        throw RespError.syntax();
      }
      wanted =
          switch (args.keyword(3)) {
            case "pattern" -> Glob.ofNames(args.keyword(4));
            case "module", "aclcat" -> _ -> false;
            default -> throw RespError.syntax();
          };
    }
    Stream<String> names = session.server.commands.all().stream().map(Command::name);
    return new Reply.Array(names.filter(wanted).map(Reply::of).toList());
  }

  private static Reply getkeys(Session session, Args args) {
    Args request = new Args(args.from(2));
    Command command = session.server.commands.named(request.keyword(0));
    if (command == null) {
      throw new RespError("Invalid command specified");
    }
    if (command.kind().lastKey == 0) {
      throw new RespError("The command has no key arguments");
    }
    if (!command.takes(request.count())) {
      throw new RespError("Invalid number of arguments specified for command");
    }
    return new Reply.Array(command.keys(request).stream().map(Reply::of).toList());
  }
}
