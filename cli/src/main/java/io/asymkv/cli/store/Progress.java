package io.asymkv.cli.store;

import io.asymkv.cli.console.Console;
import io.asymkv.format.Sizes;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;

/** Counts the bytes read from an input, and shows on a terminal how far its import has come. */
final class Progress extends FilterInputStream {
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
