package io.asymkv.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.cli.cluster.ForceCommand;
import io.asymkv.cli.cluster.InitCommand;
import io.asymkv.cli.cluster.MoveCommand;
import io.asymkv.cli.cluster.RebuildRecordsCommand;
import io.asymkv.cli.cluster.StatusCommand;
import io.asymkv.cli.cluster.SwitchoverCommand;
import io.asymkv.cli.cluster.UpgradeCommand;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Logs;
import io.asymkv.cli.console.Program;
import io.asymkv.cli.console.Subcommand;
import io.asymkv.cli.daemon.BackendCommand;
import io.asymkv.cli.daemon.Daemon;
import io.asymkv.cli.daemon.GatewayCommand;
import io.asymkv.cli.daemon.MirrorCommand;
import io.asymkv.cli.daemon.ZooKeeperCommand;
import io.asymkv.cli.dev.DevCommand;
import io.asymkv.cli.drill.DrillCommand;
import io.asymkv.cli.store.ImportCommand;
import io.asymkv.cli.store.KeyCommands;
import io.asymkv.cli.store.ListCommands;
import io.asymkv.cli.store.RangeCommands;
import io.asymkv.cli.store.StoreContext;
import io.asymkv.cli.store.TableCommands;
import io.asymkv.cli.store.WatchCommand;
import io.asymkv.cli.store.WholeStoreCommands;
import io.asymkv.format.Sizes;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IDefaultValueProvider;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParseResult;

/** The entry point of {@code bin/asymkv}. */
@Command(
    name = "asymkv",
    description = "A key-value store whose storage nodes are passive.",
    synopsisSubcommandLabel = "COMMAND",
    footer = {
      "  bench         Runs benchmarks, from a checkout.",
      "",
      "Exit codes: 0 done, 1 a plain no, 2 wrong usage, 3 any other failure."
    })
public final class Main extends Program {
  /** Every subcommand, in the order of the help: a {@link Subcommand}, or a static method. */
  private static final List<AnnotatedElement> SUBCOMMANDS =
      Stream.of(
              methods(KeyCommands.class, "put", "get", "delete", "increment"),
              methods(RangeCommands.class, "scan", "count"),
              List.of(WatchCommand.class),
              methods(ListCommands.class, "push", "pop", "peek", "size"),
              methods(TableCommands.class, "tables", "createTable", "dropTable"),
              List.of(ImportCommand.class),
              methods(RangeCommands.class, "export"),
              methods(WholeStoreCommands.class, "check", "backup", "restore"),
              List.of(BackendCommand.class, MirrorCommand.class, ZooKeeperCommand.class),
              List.of(InitCommand.class, StatusCommand.class, SwitchoverCommand.class),
              List.of(MoveCommand.class, RebuildRecordsCommand.class, ForceCommand.class),
              List.of(UpgradeCommand.class, GatewayCommand.class),
              List.of(DevCommand.class, DrillCommand.class),
              List.of(DoctorCommand.class, ClasspathCommand.class, CompletionCommand.class))
          .<AnnotatedElement>flatMap(List::stream)
          .toList();

  @Option(names = "--version", versionHelp = true, description = "Shows the version.")
  boolean version;

  private Main() {}

  /** Runs one subcommand, and ends the process with its exit code. */
  public static void main(String[] arguments) {
    Logs.install();
    // Results go through the console. ZooKeeper would print its housekeeping among them.
    System.setOut(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8));
    System.exit(run(Console.system(), arguments).code());
  }

  /** Runs one subcommand, and tells any error on the console. */
  static Exit run(Console console, String... arguments) {
    Main main = new Main();
    try {
      Exit exit = main.dispatch(console, arguments);
      console.out().flush();
      return exit;
    } catch (Exception | OutOfMemoryError e) {
      return main.report(e, new PrintWriter(console.err(), false, UTF_8));
    }
  }

  private Exit dispatch(Console console, String[] arguments) throws Exception {
    CommandLine parser = parser(console, arguments.length == 0 ? "" : arguments[0]);
    ParseResult parsed = parser.parseArgs(arguments);
    CommandLine chosen = parsed.asCommandLineList().getLast();
    if (version) {
      String release = Main.class.getPackage().getImplementationVersion();
      console.out().line("asymkv " + Objects.requireNonNullElse(release, "(not packaged)"));
      return Exit.DONE;
    }
    if (help) {
      console.out().line(usage(chosen));
      return Exit.DONE;
    }
    if (!parsed.hasSubcommand()) {
      console.err().println(usage(parser));
      return Exit.USAGE;
    }
    Subcommand subcommand =
        chosen.getCommand() instanceof Subcommand own ? own : _ -> callMethod(parsed);
    Logs.setLevel(verbose ? System.Logger.Level.DEBUG : subcommand.logLevel());
    return subcommand.run(console);
  }

  /** Calls a subcommand that is a method, and throws what it throws. */
  private static Exit callMethod(ParseResult parsed) throws IOException {
    try {
      new CommandLine.RunLast().execute(parsed);
      return parsed.asCommandLineList().getLast().getExecutionResult();
    } catch (CommandLine.ExecutionException e) {
      switch (e.getCause()) {
        case IOException cause -> throw cause;
        case RuntimeException cause -> throw cause;
        case Error cause -> throw cause;
        case null, default -> throw e;
      }
    }
  }

  private static List<Method> methods(Class<?> owner, String... names) {
    return Stream.of(names).map(n -> CommandLine.getCommandMethods(owner, n).getFirst()).toList();
  }

  /** A parser that knows every subcommand. */
  static CommandLine wholeParser(Console console) {
    return new Main().parser(console, "");
  }

  private CommandLine parser(Console console, String name) {
    CommandLine parser = new CommandLine(this, StoreContext.factory(console));
    // Reading the annotations of all subcommands would take longer than most of them run.
    List<AnnotatedElement> named =
        SUBCOMMANDS.stream()
            .filter(command -> command.getAnnotation(Command.class).name().equals(name))
            .toList();
    (named.isEmpty() ? SUBCOMMANDS : named).forEach(parser::addSubcommand);
    return parser
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setDefaultValueProvider(new EnvironmentDefaults(console.environment()))
        .registerConverter(Duration.class, Sizes::parseDuration);
  }

  private static String usage(CommandLine command) {
    return command.getUsageMessage(CommandLine.Help.Ansi.OFF).stripTrailing();
  }

  /**
   * Takes {@code --store}, and every option of a daemon, from the environment when it is not given:
   * {@code --max-size} from {@code ASYMKV_MAX_SIZE}. An empty variable counts as unset.
   */
  private record EnvironmentDefaults(Map<String, String> environment)
      implements IDefaultValueProvider {
    @Override
    public @Nullable String defaultValue(ArgSpec argument) {
      if (!(argument instanceof OptionSpec option) || option.usageHelp()) {
        return null;
      }
      String name = option.longestName();
      boolean ofDaemon =
          option.command() != null && option.command().userObject() instanceof Daemon;
      if (!ofDaemon && !name.equals("--store")) {
        return null;
      }
      String value =
          environment.get("ASYMKV_" + name.substring(2).replace('-', '_').toUpperCase(Locale.ROOT));
      return value == null || value.isEmpty() ? null : value;
    }
  }

  @Command(
      name = "completion",
      description = "Prints a script that makes Bash complete subcommands and options.",
      footer = "%nTry it with: source <(asymkv completion)")
  static final class CompletionCommand implements Subcommand {
    @Override
    public Exit run(Console console) {
      console.out().line(AutoComplete.bash("asymkv", wholeParser(console)));
      return Exit.DONE;
    }
  }
}
