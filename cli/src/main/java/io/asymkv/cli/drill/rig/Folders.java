package io.asymkv.cli.drill.rig;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Whole trees of files. */
final class Folders {
  private Folders() {}

  static long bytes(Path folder) {
    return walk(folder).stream().mapToLong(path -> path.toFile().length()).sum();
  }

  static void delete(Path folder) {
    try {
      for (Path path : walk(folder).reversed()) {
        Files.delete(path);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static void copy(Path folder, Path target) {
    try {
      for (Path path : walk(folder)) {
        Files.copy(path, target.resolve(folder.relativize(path)));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static void replace(Path folder, Path replacement) {
    delete(folder);
    try {
      Files.move(replacement, folder);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static List<Path> walk(Path folder) {
    try (Stream<Path> paths = Files.exists(folder) ? Files.walk(folder) : Stream.empty()) {
      return paths.toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
