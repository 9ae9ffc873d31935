package io.asymkv.cli.store;

import static io.asymkv.cli.console.Escapes.quote;

import io.asymkv.StoreException;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.rows.BadInputException;
import io.asymkv.cli.rows.ReadOptions;
import io.asymkv.cli.rows.Row;
import io.asymkv.cli.rows.Rows;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "import",
    description = "Stores the rows of a CSV, TSV or JSON Lines file.",
    sortOptions = false,
    footer =
        "%nWhat the options leave open is worked out from the file, and told on standard error.")
public final class ImportCommand extends StoreCommand {
  @Parameters(paramLabel = "FILE", description = "The file, or - for standard input.")
  private String file;

  @Mixin private TableOption table;
  @Mixin private ReadOptions options;

  @Override
  public Exit run(Console console) {
    try (InputStream in = file.equals("-") ? console.in() : new FileInputStream(file)) {
      Progress progress = new Progress(in, new File(file).length(), console);
      Rows rows = Rows.open(progress, file, options, console::tell);
      // A file that is wrong from its first row on leaves no empty table behind.
      Row first = rows.next();
      return withStore(
          store ->
              load(first, rows, new Loader(store, table.findOrCreate(store)), progress, console));
    } catch (BadInputException | IOException e) {
      throw new CommandException(Exit.FAILED, cause(e) + "\nNothing was stored.", e);
    }
  }

  private void load(
      @Nullable Row first, Rows rows, Loader loader, Progress progress, Console console) {
    try (progress) {
      try {
        for (Row row = first; row != null; row = rows.next()) {
          loader.add(row);
          progress.show(loader.stored());
        }
      } finally {
        loader.finish();
      }
    } catch (BadInputException | IOException | StoreException e) {
      throw new CommandException(Exit.FAILED, cause(e) + "\n" + loader.account(), e);
    }
    loader.doubts().forEach(console::tell);
    console
        .out()
        .line(
            "Imported "
                + Loader.rows(loader.stored())
                + " into table "
                + quote(table.name())
                + ".");
  }

  private static String cause(Exception error) {
    return error instanceof IOException
        ? "Cannot read the input: " + error.getMessage() + "."
        : String.valueOf(error.getMessage());
  }
}
