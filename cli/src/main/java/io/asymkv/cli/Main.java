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
import io.asymkv.cli.console.TrustOptions;
import io.asymkv.cli.daemon.BackendCommand;
import io.asymkv.cli.daemon.GatewayCommand;
import io.asymkv.cli.daemon.MirrorCommand;
import io.asymkv.cli.daemon.ZooKeeperCommand;
import io.asymkv.cli.dev.DevCommand;
import io.asymkv.cli.drill.DrillCommand;
import io.asymkv.cli.store.BackupCommand;
import io.asymkv.cli.store.CheckCommand;
import io.asymkv.cli.store.CountCommand;
import io.asymkv.cli.store.CreateTableCommand;
import io.asymkv.cli.store.DeleteCommand;
import io.asymkv.cli.store.DropTableCommand;
import io.asymkv.cli.store.ExportCommand;
import io.asymkv.cli.store.GetCommand;
import io.asymkv.cli.store.ImportCommand;
import io.asymkv.cli.store.IncrementCommand;
import io.asymkv.cli.store.PeekCommand;
import io.asymkv.cli.store.PopCommand;
import io.asymkv.cli.store.PushCommand;
import io.asymkv.cli.store.PutCommand;
import io.asymkv.cli.store.RestoreCommand;
import io.asymkv.cli.store.ScanCommand;
import io.asymkv.cli.store.SizeCommand;
import io.asymkv.cli.store.TablesCommand;
import io.asymkv.cli.store.WatchCommand;
import io.asymkv.format.Sizes;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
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
  /** Every subcommand, in the order of the help. */
  private static final List<Class<? extends Subcommand>> SUBCOMMANDS =
      List.of(
          PutCommand.class,
          GetCommand.class,
          DeleteCommand.class,
          IncrementCommand.class,
          ScanCommand.class,
          CountCommand.class,
          WatchCommand.class,
          PushCommand.class,
          PopCommand.class,
          PeekCommand.class,
          SizeCommand.class,
          TablesCommand.class,
          CreateTableCommand.class,
          DropTableCommand.class,
          ImportCommand.class,
          ExportCommand.class,
          CheckCommand.class,
          BackupCommand.class,
          RestoreCommand.class,
          BackendCommand.class,
          MirrorCommand.class,
          ZooKeeperCommand.class,
          InitCommand.class,
          StatusCommand.class,
          SwitchoverCommand.class,
          MoveCommand.class,
          RebuildRecordsCommand.class,
          ForceCommand.class,
          UpgradeCommand.class,
          GatewayCommand.class,
          DevCommand.class,
          DrillCommand.class,
          DoctorCommand.class,
          ClasspathCommand.class,
          CompletionCommand.class);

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
    if (!(chosen.getCommand() instanceof Subcommand subcommand)) {
      console.err().println(usage(parser));
      return Exit.USAGE;
    }
    Logs.setLevel(verbose ? System.Logger.Level.DEBUG : subcommand.logLevel());
    return subcommand.run(console);
  }

  /** A parser that knows every subcommand. */
  static CommandLine wholeParser(Console console) {
    return new Main().parser(console, "");
  }

  private CommandLine parser(Console console, String name) {
    CommandLine parser = new CommandLine(this, TrustOptions.factory(console.environment()));
    // Reading the annotations of all subcommands would take longer than most of them run.
    List<Class<? extends Subcommand>> named =
        SUBCOMMANDS.stream()
            .filter(type -> type.getAnnotation(Command.class).name().equals(name))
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
}
