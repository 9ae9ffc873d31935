package io.asymkv.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.asymkv.IncompatibleException;
import io.asymkv.StoreException;
import io.asymkv.backend.medium.DaxDevice;
import io.asymkv.backend.medium.MediumKind;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Subcommand;
import io.asymkv.fabric.Transport;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "doctor", description = "Says which fabrics and media this machine can use.")
final class DoctorCommand implements Subcommand {
  private static final Path MOUNTS = Path.of("/proc/mounts");

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      defaultValue = "asymkv-data",
      description = "Also says what a pool there would be on. Default: asymkv-data.")
  private Path directory;

  /** Says what was found, or throws what is missing. */
  private interface Probe {
    String run() throws IOException;
  }

  @Override
  public Exit run(Console console) {
    tell(console, "fabric tcp", () -> "needs nothing");
    tell(console, "fabric shm", () -> Transport.named("shm").probe());
    tell(console, "fabric rdma", () -> Transport.named("rdma").probe());
    tell(console, "medium disk", () -> "needs nothing");
    tell(console, "medium fsdax", DoctorCommand::daxMounts);
    tell(console, "medium devdax", DoctorCommand::daxDevices);
    tell(console, "pool", () -> directory + " is on " + MediumKind.at(directory).description());
    return Exit.DONE;
  }

  private static void tell(Console console, String subject, Probe probe) {
    String finding;
    try {
      finding = "yes  " + probe.run();
    } catch (StoreException e) {
      finding = "no   " + e.getMessage();
    } catch (IOException e) {
      finding = "no   Cannot read or write " + e.getMessage() + ".";
    }
    console.out().line("%-14s %s".formatted(subject, finding));
  }

  private static String daxDevices() throws IOException {
    List<String> found = new ArrayList<>();
    for (Path device : DaxDevice.probe()) {
      found.add(device + (MediumKind.at(device).isDurable() ? "" : " (not durable)"));
    }
    return String.join(", ", found);
  }

  private static String daxMounts() throws IOException {
    List<String> mounts = Files.exists(MOUNTS) ? Files.readAllLines(MOUNTS, ISO_8859_1) : List.of();
    // A line has the device, the mount point, the type and the options.
    List<String> found =
        mounts.stream()
            .map(line -> line.split(" ", -1))
            .filter(fields -> fields.length > 3 && fields[3].matches("(.*,)?dax(=always)?(,.*)?"))
            .map(fields -> fields[1])
            .toList();
    if (found.isEmpty()) {
      throw new IncompatibleException(
          "Nothing is mounted with -o dax. Make a namespace with 'ndctl create-namespace -m fsdax',"
              + " and put ext4 or XFS on it.");
    }
    return String.join(", ", found);
  }
}
