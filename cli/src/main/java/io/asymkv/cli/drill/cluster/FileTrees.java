package io.asymkv.cli.drill.cluster;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Whole trees of files. */
final class FileTrees {
  private FileTrees() {}

  static long bytes(Path directory) {
    return walk(directory).stream().mapToLong(path -> path.toFile().length()).sum();
  }

  static void delete(Path directory) {
    try {
      for (Path path : walk(directory).reversed()) {
        Files.delete(path);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static void copy(Path directory, Path target) {
    try {
      for (Path path : walk(directory)) {
        Files.copy(path, target.resolve(directory.relativize(path)));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static void replace(Path directory, Path replacement) {
    delete(directory);
    try {
      Files.move(replacement, directory);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static List<Path> walk(Path directory) {
    try (Stream<Path> paths = Files.exists(directory) ? Files.walk(directory) : Stream.empty()) {
      return paths.toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
