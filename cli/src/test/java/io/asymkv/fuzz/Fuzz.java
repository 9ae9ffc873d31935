package io.asymkv.fuzz;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** The targets of {@code bin/fuzz}. */
enum Fuzz {
  RESP(RespTarget::fuzzerTestOneInput, RespTarget::seeds),
  WIRE(WireTarget::fuzzerTestOneInput, WireTarget::seeds),
  LOG(LogTarget::fuzzerTestOneInput, LogTarget::seeds);

  @SuppressWarnings("ImmutableEnumChecker")
  final Consumer<byte[]> target;

  @SuppressWarnings("ImmutableEnumChecker")
  final Supplier<List<byte[]>> seeds;

  Fuzz(Consumer<byte[]> target, Supplier<List<byte[]>> seeds) {
    this.target = target;
    this.seeds = seeds;
  }

  /** Writes the seeds of a target into a directory. */
  public static void main(String[] arguments) throws IOException {
    Path corpus = Files.createDirectories(Path.of(arguments[1]));
    List<byte[]> seeds = valueOf(arguments[0].toUpperCase(Locale.ROOT)).seeds.get();
    for (int i = 0; i < seeds.size(); i++) {
      Files.write(corpus.resolve("seed-" + i), seeds.get(i));
    }
  }

  static void require(boolean holds, String promise) {
    if (!holds) {
      throw new AssertionError("Broken: " + promise);
    }
  }
}
