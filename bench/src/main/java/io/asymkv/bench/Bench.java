package io.asymkv.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.bench.compare.Compare;
import io.asymkv.bench.compare.Metered;
import io.asymkv.bench.micro.Micro;
import io.asymkv.bench.scale.Scale;
import io.asymkv.bench.setups.Gateway;
import io.asymkv.bench.setups.Mirrored;
import io.asymkv.bench.setups.SharedMemory;
import io.asymkv.bench.shared.Shared;
import io.asymkv.bench.structures.Structures;
import io.asymkv.bench.ycsb.Ycsb;
import io.asymkv.cli.console.Logs;
import io.asymkv.cli.console.Program;
import java.io.PrintWriter;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParseResult;

/** The entry point of {@code bin/asymkv bench}. */
@Command(
    name = "asymkv bench",
    description = "Measures AsymKV, and prints each ratio beside its target as a Markdown table.",
    synopsisSubcommandLabel = "BENCHMARK",
    subcommands = {
      Compare.class,
      Ycsb.class,
      Scale.class,
      Shared.class,
      Structures.class,
      Mirrored.class,
      SharedMemory.class,
      Gateway.class,
      Metered.class,
      Micro.class
    },
    footer = {
      "",
      "Exit codes: 0 measured, whether or not the targets were met, 1 a store gave a wrong answer,"
          + " 2 wrong usage, 3 any other failure."
    })
public final class Bench extends Program {
  private Bench() {}

  /** Runs one benchmark, and ends the process with its exit code. */
  public static void main(String[] arguments) {
    Logs.install();
    PrintWriter out = new PrintWriter(System.out, true, UTF_8);
    System.exit(run(out, new PrintWriter(System.err, true, UTF_8), arguments));
  }

  static int run(PrintWriter out, PrintWriter err, String... arguments) {
    Bench bench = new Bench();
    return new CommandLine(bench)
        .setOut(out)
        .setErr(err)
        .setExpandAtFiles(false)
        .setParameterExceptionHandler((error, _) -> bench.report(error, err).code())
        .setExecutionExceptionHandler((error, _, _) -> bench.report(error, err).code())
        .setExecutionStrategy(bench::execute)
        .execute(arguments);
  }

  private int execute(ParseResult parsed) {
    if (verbose) {
      Logs.setLevel(System.Logger.Level.DEBUG);
    }
    return new CommandLine.RunLast().execute(parsed);
  }
}
