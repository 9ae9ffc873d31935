package io.asymkv.backend.medium;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Counts the forces of a file, as the JDK's flight recorder sees them. */
class FlushingTest {
  @TempDir Path directory;

  @Test
  void aLogIsForcedOnlyWhereASynchronousWriteIsNotEnough() throws IOException {
    for (Flushing flushing : Flushing.values()) {
      Path file = Files.write(directory.resolve("log"), new byte[Medium.PAGE_BYTES]);
      try (Medium log = new AppendFile(file, MediumKind.DISK, flushing)) {
        assertThat(forcesOf(file, () -> commit(log))).isEqualTo(flushing == Flushing.FORCE ? 1 : 0);
      }
      assertThat(Files.readAllBytes(file)).startsWith(7);
    }
  }

  @Test
  void aMappedFileIsFlushedEvenIfItIsTakenForTmpfs() throws IOException {
    Path file = Files.write(directory.resolve("data"), new byte[Medium.PAGE_BYTES]);
    try (Medium data = new MappedFile(file, MediumKind.TMPFS, Flushing.FORCE)) {
      assertThat(forcesOf(file, () -> commit(data))).isOne();
    }
  }

  private static void commit(Medium medium) {
    medium.store(0, new byte[] {7}, 0, 1);
    medium.persist(0, 1);
  }

  private long forcesOf(Path file, Runnable work) throws IOException {
    Path events = directory.resolve("events.jfr");
    try (Recording recording = new Recording()) {
      recording.enable("jdk.FileForce").withoutThreshold();
      recording.start();
      work.run();
      recording.stop();
      recording.dump(events);
    }
    return RecordingFile.readAllEvents(events).stream()
        .filter(event -> event.hasField("path") && file.toString().equals(event.getString("path")))
        .count();
  }
}
