package io.asymkv.cli.store;

import io.asymkv.CheckReport;
import io.asymkv.DamageException;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Output;
import io.asymkv.format.Sizes;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The subcommands that work on all of a store. */
public final class WholeStoreCommands {
  private WholeStoreCommands() {}

  @Command(
      name = "check",
      description = "Verifies checksums and indexes, and accounts for all space.")
  static Exit check(@Mixin StoreContext context) {
    try {
      return context.askStore(store -> print(store.check(), context.out()));
    } catch (DamageException e) {
      throw new CommandException(Exit.NO, String.valueOf(e.getMessage()), e);
    }
  }

  @Command(name = "backup", description = "Copies all tables into a file, while the store serves.")
  static Exit backup(
      @Mixin StoreContext context,
      @Parameters(paramLabel = "FILE", description = "The file to make. It must not exist.")
          Path file) {
    return context.withStore(store -> store.backup(file));
  }

  @Command(name = "restore", description = "Puts a backup into an empty store.")
  static Exit restore(
      @Mixin StoreContext context,
      @Parameters(paramLabel = "FILE", description = "A file that 'backup' has made.") Path file) {
    return context.withStore(store -> store.restore(file));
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
