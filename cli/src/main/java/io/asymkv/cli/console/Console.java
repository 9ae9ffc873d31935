package io.asymkv.cli.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.PrintStream;
import java.util.Map;

/**
 * A subcommand's surroundings. Results go to {@code out}, and all else to {@code err}.
 *
 * @param errIsTerminal whether a person is watching {@code err}, so that progress is worth showing
 */
public record Console(
    InputStream in,
    Output out,
    PrintStream err,
    boolean errIsTerminal,
    Map<String, String> environment) {

  static final String PREFIX = "asymkv: ";

  /** The surroundings of this process. */
  public static Console system() {
    FileOutputStream stream = new FileOutputStream(FileDescriptor.out);
    boolean terminal = Descriptors.isTerminal(Descriptors.OUT);
    Output out = new Output(stream, terminal, () -> Descriptors.hasLostReader(Descriptors.OUT));
    PrintStream err = new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8);
    return new Console(
        System.in, out, err, Descriptors.isTerminal(Descriptors.ERR), System.getenv());
  }

  /** Tells the user something that is not a result. */
  public void tell(String message) {
    err.println(PREFIX + message);
  }
}
