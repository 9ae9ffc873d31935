package io.asymkv.mirror.copy;

import io.asymkv.IncompatibleException;
import io.asymkv.backend.medium.DaxDevice;
import io.asymkv.backend.medium.DirectoryLock;
import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.Envelope;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A node's storage as a directory.
 *
 * <pre>
 * lock   cluster (the configuration)   partition-N/ (a {@link PoolDirectory}, or a link to a DAX device)
 * </pre>
 */
public final class NodeDirectory implements Storage {
  private static final String CONFIG = "cluster";
  private static final String DRAFT = "cluster.new";
  private static final Set<String> HARMLESS = Set.of(DirectoryLock.FILE_NAME, DRAFT, "lost+found");

  private final Path directory;
  private final Runnable unlock;

  /** Locks a directory, and makes it if it is missing. */
  public NodeDirectory(Path directory) {
    this.directory = directory;
    try {
      Files.createDirectories(directory);
      requireOurs();
      unlock = DirectoryLock.acquire(directory);
    } catch (IOException e) {
      throw PoolDirectory.explain(directory, e);
    }
  }

  private void requireOurs() throws IOException {
    if (PoolDirectory.holdsPool(directory)) {
      throw new IncompatibleException(
          directory
              + " holds a pool that is not this cluster's. Give the node a new directory, and bring"
              + " the data over with 'asymkv export' and 'asymkv import'.");
    }
    try (Stream<Path> entries = Files.list(directory)) {
      if (!Files.exists(directory.resolve(CONFIG))
          && entries.anyMatch(
              entry ->
                  !HARMLESS.contains(String.valueOf(entry.getFileName()))
                      && !DaxDevice.isOne(entry))) {
        throw new IncompatibleException(
            directory
                + " is not a node's directory, and is not empty. Name a node's, or a new one.");
      }
    }
  }

  @Override
  public String name() {
    return directory.toString();
  }

  @Override
  public @Nullable ClusterConfig config() {
    Path file = directory.resolve(CONFIG);
    try {
      return Files.exists(file)
          ? ClusterConfig.decode(Envelope.open(Files.readAllBytes(file), file.toString()))
          : null;
    } catch (IOException e) {
      throw PoolDirectory.explain(directory, e);
    }
  }

  @Override
  public void join(ClusterConfig config) {
    try {
      Path draft =
          Files.write(directory.resolve(DRAFT), Envelope.seal(config.level(), config::encode));
      try (FileChannel written = FileChannel.open(draft, StandardOpenOption.WRITE)) {
        written.force(true);
      }
      Files.move(draft, directory.resolve(CONFIG), StandardCopyOption.ATOMIC_MOVE);
      PoolDirectory.syncDirectory(directory);
      Path parent = directory.toAbsolutePath().getParent();
      if (parent != null && Files.isReadable(parent)) {
        PoolDirectory.syncDirectory(parent);
      }
    } catch (IOException e) {
      throw PoolDirectory.explain(directory, e);
    }
  }

  private Path poolOf(int partition) {
    return directory.resolve("partition-" + partition);
  }

  @Override
  public boolean holds(int partition) {
    return PoolDirectory.holdsPool(poolOf(partition));
  }

  @Override
  public Media open(int partition, Consumer<Media> format) {
    return PoolDirectory.open(poolOf(partition), format);
  }

  @Override
  public void discard(int partition) {
    Path pool = poolOf(partition);
    try {
      PoolDirectory.delete(pool);
    } catch (IOException e) {
      throw PoolDirectory.explain(pool, e);
    }
  }

  private Path asideOf(int partition) {
    return directory.resolve("partition-" + partition + ".old");
  }

  @Override
  public void setAside(int partition, long neededBytes) {
    Path pool = poolOf(partition);
    try {
      if (Files.getFileStore(directory).getUsableSpace() < neededBytes) {
        discardAside(partition);
      } else if (isMovable(pool) && !PoolDirectory.holdsPool(asideOf(partition))) {
        discardAside(partition);
        Files.move(pool, asideOf(partition), StandardCopyOption.ATOMIC_MOVE);
        PoolDirectory.syncDirectory(directory);
      }
    } catch (IOException e) {
      throw PoolDirectory.explain(pool, e);
    }
    discard(partition);
  }

  /** A link or a mount point has to stay where the operator put it. */
  private boolean isMovable(Path pool) throws IOException {
    return Files.isDirectory(pool, LinkOption.NOFOLLOW_LINKS)
        && Files.getFileStore(pool).equals(Files.getFileStore(directory));
  }

  @Override
  public void discardAside(int partition) {
    Path aside = asideOf(partition);
    try {
      PoolDirectory.delete(aside);
      Files.deleteIfExists(aside);
    } catch (IOException e) {
      throw PoolDirectory.explain(aside, e);
    }
  }

  @Override
  public void close() {
    unlock.run();
  }
}
