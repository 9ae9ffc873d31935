package io.asymkv.cli.console;

import io.asymkv.InvalidRequestException;
import io.asymkv.StoreException;
import java.io.PrintWriter;
import java.util.List;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** An entry point of the launcher: the options that all its subcommands take, and its errors. */
public abstract class Program {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Shows this help.")
  protected boolean help;

  @Option(
      names = "--verbose",
      scope = ScopeType.INHERIT,
      description = "Logs more, and adds the stack trace to an error.")
  protected boolean verbose;

  /** Tells the user what ended a subcommand, and says how the process should end. */
  protected final Exit report(Throwable error, PrintWriter err) {
    if (error instanceof Output.ReaderGoneException) {
      return Exit.DONE;
    }
    err.println(Console.PREFIX + describe(error));
    if (verbose) {
      error.printStackTrace(err);
    }
    err.flush();
    return switch (error) {
      case CommandException e -> e.exit();
      case ParameterException _, InvalidRequestException _ -> Exit.USAGE;
      default -> Exit.FAILED;
    };
  }

  private static String describe(Throwable error) {
    return switch (error) {
      case ParameterException e -> cause(e) + "\n" + remedy(e);
      case CommandException _, StoreException _ -> String.valueOf(error.getMessage());
      case OutOfMemoryError _ -> "Java ran out of memory. Give it more, as in JAVA_OPTS=-Xmx2g.";
      default -> error + "\nThis was not expected. --verbose shows where it happened.";
    };
  }

  private static String cause(ParameterException error) {
    Throwable refusal = error.getCause();
    if (refusal instanceof StoreException || refusal instanceof CommandException) {
      return String.valueOf(refusal.getMessage());
    }
    if (error instanceof UnmatchedArgumentException e && e.getCommandLine().getParent() == null) {
      return e.isUnknownOption()
          ? "Options follow the subcommand, but '" + e.getUnmatched().getFirst() + "' comes first."
          : "There is no subcommand '" + e.getUnmatched().getFirst() + "'.";
    }
    return String.valueOf(error.getMessage());
  }

  private static String remedy(ParameterException error) {
    String help = "See '" + error.getCommandLine().getCommandSpec().qualifiedName() + " --help'.";
    if (error instanceof UnmatchedArgumentException e) {
      List<String> similar = e.getSuggestions();
      if (!similar.isEmpty()) {
        return "Did you mean " + String.join(" or ", similar) + "? " + help;
      }
      if (e.isUnknownOption()
          && !e.getCommandLine().getCommandSpec().positionalParameters().isEmpty()) {
        return "Put -- before an argument that begins with a dash. " + help;
      }
    }
    return help;
  }
}
