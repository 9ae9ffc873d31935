package io.asymkv.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.format.Release;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class ReleaseTest {
  @Test
  void nodesTellTheVersionThatIsBuilt() throws IOException {
    assertThat(Files.readString(Path.of("../pom.xml")))
        .containsIgnoringWhitespaces(
            "<artifactId>asymkv-parent</artifactId><version>" + Release.CURRENT.version() + "<");
  }
}
