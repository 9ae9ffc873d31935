package io.asymkv.cli.child;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * What a process holds. The figures from {@code /proc} are 0 where there is none.
 *
 * @param heapBytes what is left of the heap after a full collection
 * @param anonymousBytes the resident memory that is not a mapped file: the heap's and native memory
 */
public record ProcessUsage(
    long heapBytes, long residentBytes, long anonymousBytes, long descriptors) {
  private static final Path SELF = Path.of("/proc/self");

  /** Measures this process, which pauses it for a collection. */
  public static ProcessUsage measure() {
    System.gc();
    long heapBytes = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    try (Stream<Path> descriptors = Files.list(SELF.resolve("fd"))) {
      List<String> status = Files.readAllLines(SELF.resolve("status"));
      return new ProcessUsage(
          heapBytes, bytes(status, "VmRSS:"), bytes(status, "RssAnon:"), descriptors.count());
    } catch (IOException notLinux) {
      return new ProcessUsage(heapBytes, 0, 0, 0);
    }
  }

  private static long bytes(List<String> status, String field) {
    return status.stream()
        .filter(line -> line.startsWith(field))
        .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) << 10)
        .sum();
  }

  /** One line, for {@link #decode}. */
  public String encode() {
    return heapBytes + " " + residentBytes + " " + anonymousBytes + " " + descriptors;
  }

  static ProcessUsage decode(String line) {
    long[] figures = Stream.of(line.split(" ")).mapToLong(Long::parseLong).toArray();
    return new ProcessUsage(figures[0], figures[1], figures[2], figures[3]);
  }
}
