package io.asymkv.cli.store;

import static io.asymkv.cli.console.Escapes.quote;

import io.asymkv.StoreException;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Subcommand;
import io.asymkv.cli.rows.BadInputException;
import io.asymkv.cli.rows.ReadOptions;
import io.asymkv.cli.rows.Row;
import io.asymkv.cli.rows.Rows;
import io.asymkv.format.Sizes;
import java.io.File;
import java.io.FileInputStream;
import java.io.FilterInputStream;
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
public final class ImportCommand implements Subcommand {
  @Mixin private StoreContext context;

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
      return context.withStore(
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
    String stored = Loader.rows(loader.stored());
    console.out().line("Imported " + stored + " into table " + quote(table.name()) + ".");
  }

  private static String cause(Exception error) {
    return error instanceof IOException
        ? "Cannot read the input: " + error.getMessage() + "."
        : String.valueOf(error.getMessage());
  }

  /** Counts the bytes read from an input, and shows on a terminal how far its import has come. */
  private static final class Progress extends FilterInputStream {
    private static final long INTERVAL_NANOS = 200_000_000;
    private static final String ERASE_LINE = "\r\033[K";

    private final Console console;
    private final long totalBytes;
    private long bytesRead;
    private long shownAtNanos = System.nanoTime() - INTERVAL_NANOS;
    private long rowsShown;

    /** Creates the counter. The total is 0 where it is not known, as for a pipe. */
    Progress(InputStream in, long totalBytes, Console console) {
      super(in);
      this.totalBytes = totalBytes;
      this.console = console;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      int count = in.read(into, offset, length);
      bytesRead += Math.max(0, count);
      return count;
    }

    void show(long rowsStored) {
      if (console.errIsTerminal()
          && rowsStored != rowsShown
          && System.nanoTime() - shownAtNanos >= INTERVAL_NANOS) {
        shownAtNanos = System.nanoTime();
        rowsShown = rowsStored;
        String read =
            Sizes.formatBytes(bytesRead)
                + (totalBytes > 0 ? " of " + Sizes.formatBytes(totalBytes) : "");
        console.err().print(ERASE_LINE + "Stored " + Loader.rows(rowsStored) + ", read " + read);
      }
    }

    /** Takes the line off the terminal, and leaves the input open. */
    @Override
    public void close() {
      if (rowsShown > 0) {
        console.err().print(ERASE_LINE);
      }
    }
  }
}
