package io.asymkv.bench.process;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** What the operating system says about the machine. */
public final class Machine {
  private static final Duration POLL = Duration.ofMillis(10);
  private static final int MOST_POLLS = 200;
  private static final long IDLE_WRITEBACK_KIB = 256;

  /** The unit of the times in /proc. */
  private static final Duration TICK = Duration.ofMillis(10);

  /** Where cutime stands among the fields after a process's name. The next is cstime. */
  private static final int CHILDREN_TIME_FIELD = 13;

  private Machine() {}

  /** Whether a flush costs nothing in a directory. */
  public static boolean isInMemory(Path directory) throws IOException {
    return Set.of("tmpfs", "ramfs").contains(Files.getFileStore(directory).type());
  }

  /** Names the hardware and software that figures from a directory depend on. */
  public static String describe(Path directory) throws IOException {
    int cores = Runtime.getRuntime().availableProcessors();
    String model = field("cpuinfo", "model name").orElse(System.getProperty("os.arch"));
    String system = System.getProperty("os.name") + " " + System.getProperty("os.version");
    return "%d cores of %s, %s, %s, Java %s"
        .formatted(cores, model, system, Files.getFileStore(directory).type(), Runtime.version());
  }

  /** Waits up to two seconds for a flush under way, which would slow whoever is measured next. */
  public static void awaitIdleDisk() throws IOException, InterruptedException {
    for (int poll = 0; poll < MOST_POLLS && writebackKib() > IDLE_WRITEBACK_KIB; poll++) {
      Thread.sleep(POLL);
    }
  }

  /** The processor time that a process has used, in user and kernel mode, or 0 if it has ended. */
  public static long processorNanos(long pid) {
    return ProcessHandle.of(pid)
        .flatMap(process -> process.info().totalCpuDuration())
        .orElse(Duration.ZERO)
        .toNanos();
  }

  /** The processor time of a process's children that have ended, or 0 where there is no /proc. */
  public static long endedChildrenNanos(long pid) {
    try {
      String stat = Files.readString(Path.of("/proc", Long.toString(pid), "stat"));
      String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
      long user = Long.parseLong(fields[CHILDREN_TIME_FIELD]);
      long kernel = Long.parseLong(fields[CHILDREN_TIME_FIELD + 1]);
      return TICK.multipliedBy(user + kernel).toNanos();
    } catch (IOException e) {
      return 0;
    }
  }

  /** The bytes that a process has written to disks, or has left for the kernel to write. */
  public static long writtenBytes(long pid) throws IOException {
    return Long.parseLong(
        field(pid + "/io", "write_bytes:")
            .orElseThrow(
                () ->
                    new IOException(
                        "This system does not count the bytes that a process writes.")));
  }

  private static long writebackKib() throws IOException {
    return Long.parseLong(field("meminfo", "Writeback:").orElse("0").replaceAll("\\D", ""));
  }

  private static Optional<String> field(String file, String name) throws IOException {
    Path path = Path.of("/proc", file);
    try (Stream<String> lines = Files.exists(path) ? Files.lines(path) : Stream.empty()) {
      return lines
          .filter(line -> line.startsWith(name))
          .map(line -> line.substring(line.indexOf(':') + 1).strip())
          .findFirst();
    }
  }
}
