package io.asymkv.backend.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.fabric.Address;
import io.asymkv.format.Release;
import io.asymkv.trust.Trust;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A start that is refused. */
class LoneBackendTest {
  @Test
  void aTakenPortIsRefusedBeforeAPoolIsMade(@TempDir Path parent) {
    Path directory = parent.resolve("pool");
    try (TcpServer first =
        new TcpServer(new Address("127.0.0.1", 0), _ -> null, Trust.NONE, (_, _) -> {})) {
      assertThatThrownBy(
              () ->
                  LoneBackend.start(
                      directory, first.address(), 1L << 30, Release.CURRENT.level(), Trust.NONE))
          .hasMessageContaining("Cannot listen on " + first.address());
    }
    assertThat(directory).doesNotExist();
  }
}
