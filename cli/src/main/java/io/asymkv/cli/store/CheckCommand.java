package io.asymkv.cli.store;

import io.asymkv.CheckReport;
import io.asymkv.DamageException;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Output;
import io.asymkv.format.Sizes;
import picocli.CommandLine.Command;

@Command(
    name = "check",
    description = "Verifies checksums and indexes, and accounts for all space.")
public final class CheckCommand extends StoreCommand {
  @Override
  public Exit run(Console console) {
    try {
      return askStore(store -> print(store.check(), console.out()));
    } catch (DamageException e) {
      throw new CommandException(Exit.NO, String.valueOf(e.getMessage()), e);
    }
  }

  private static Exit print(CheckReport report, Output out) {
    out.line("tables     " + report.tables());
    out.line("entries    " + report.entries());
    out.line("pool       " + Sizes.formatBytes(report.poolBytes()));
    out.line("allocated  " + Sizes.formatBytes(report.allocatedBytes()));
    out.line("leaked     " + Sizes.formatBytes(report.leakedBytes()));
    report.problems().forEach(problem -> out.line("problem    " + problem));
    out.line(report.isSound() ? "The store is sound." : "The store is damaged.");
    return report.isSound() ? Exit.DONE : Exit.NO;
  }
}
