package io.asymkv.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Replays what the fuzzer has found, and keeps its seeds working. */
class FindingsTest {
  static List<Path> findings() throws IOException, URISyntaxException {
    Path directory = Path.of(FindingsTest.class.getResource("/findings").toURI());
    try (Stream<Path> files = Files.walk(directory)) {
      return files.filter(Files::isRegularFile).toList();
    }
  }

  @ParameterizedTest
  @MethodSource("findings")
  void aFindingStaysFixed(Path file) throws IOException {
    Fuzz fuzz = Fuzz.valueOf(file.getParent().getFileName().toString().toUpperCase(Locale.ROOT));
    byte[] input = Files.readAllBytes(file);
    assertThatCode(() -> fuzz.target.accept(input)).doesNotThrowAnyException();
  }

  @ParameterizedTest
  @EnumSource
  void theSeedsKeepEveryPromise(Fuzz fuzz) {
    assertThat(fuzz.seeds.get()).isNotEmpty().allSatisfy(fuzz.target);
  }
}
