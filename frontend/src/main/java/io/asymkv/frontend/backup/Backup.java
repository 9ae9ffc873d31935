package io.asymkv.frontend.backup;

import static java.util.Objects.requireNonNull;

import io.asymkv.InvalidRequestException;
import io.asymkv.PositionLostException;
import io.asymkv.StoreException;
import io.asymkv.frontend.connection.PartitionEndpoint;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.frontend.read.Reader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;

/** Takes a backup. The file appears under its name only once it is whole and durable. */
public final class Backup {
  /** What a backup reads a partition through. */
  public record Source(PartitionEndpoint endpoint, Reader reader) {}

  private Backup() {}

  /** Copies the partitions one after another into a new file. */
  public static void take(List<Source> partitions, Path file, long timeoutNanos) {
    if (Files.exists(file)) {
      throw new InvalidRequestException(file + " exists. Name a new file, or remove that one.");
    }
    Path directory = requireNonNull(file.toAbsolutePath().getParent());
    try {
      Path partial = Files.createTempFile(directory, file.getFileName() + ".", ".partial");
      try {
        write(partitions, partial, timeoutNanos);
        Files.move(partial, file);
      } finally {
        Files.deleteIfExists(partial);
      }
      try (FileChannel entries = FileChannel.open(directory)) {
        entries.force(true);
      }
    } catch (IOException | UncheckedIOException e) {
      String reason =
          !Files.isDirectory(directory)
              ? "its directory does not exist"
              : e instanceof AccessDeniedException
                  ? "its directory is not writable"
                  : e.getMessage();
      throw new StoreException("Cannot write the backup " + file + ": " + reason + ".", e);
    }
  }

  private static void write(List<Source> partitions, Path file, long timeoutNanos)
      throws IOException {
    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
      BackupFile.Sink sink = new BackupFile.Sink(Channels.newOutputStream(channel));
      for (Source partition : partitions) {
        try (RetryingConnection connection = new RetryingConnection(partition.endpoint())) {
          new PartitionCopy(partition, connection, sink, timeoutNanos).run();
        }
      }
      sink.finish();
      channel.force(true);
    } catch (PositionLostException e) {
      throw new PositionLostException(
          "Writes went through the whole op log faster than the backup could follow. Try again.");
    }
  }
}
