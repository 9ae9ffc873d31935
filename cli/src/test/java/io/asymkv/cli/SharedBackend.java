package io.asymkv.cli;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.io.file.PathUtils;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * One back-end process for all test classes that register this extension, since a new pool is slow
 * to make. Tests keep to tables of their own, and do not stop it.
 */
public final class SharedBackend implements BeforeAllCallback {
  private record Running(Processes processes, Path directory, String url) implements AutoCloseable {
    static Running start() {
      try {
        Processes processes = new Processes();
        Path directory = Files.createTempDirectory("asymkv-backend");
        return new Running(processes, directory, processes.backend(directory).awaitReady());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    @Override
    public void close() throws IOException {
      processes.close();
      PathUtils.deleteDirectory(directory);
    }
  }

  private Running running;

  @Override
  public void beforeAll(ExtensionContext context) {
    running =
        context
            .getRoot()
            .getStore(ExtensionContext.Namespace.GLOBAL)
            .computeIfAbsent(Running.class, type -> Running.start(), Running.class);
  }

  /** The back-end's URL, without options. */
  public String url() {
    return running.url;
  }
}
