package io.asymkv.mirror.copy;

import io.asymkv.IncompatibleException;
import io.asymkv.backend.medium.DaxDevice;
import io.asymkv.backend.medium.FolderLock;
import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.PoolFolder;
import io.asymkv.cluster.Charter;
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
 * A node's storage as a folder.
 *
 * <pre>
 * lock   cluster (the charter)   partition-N/ (a {@link PoolFolder}, or a link to a DAX device)
 * </pre>
 */
public final class NodeFolder implements Storage {
  private static final String CHARTER = "cluster";
  private static final String DRAFT = "cluster.new";
  private static final Set<String> HARMLESS = Set.of(FolderLock.FILE_NAME, DRAFT, "lost+found");

  private final Path folder;
  private final Runnable unlock;

  /** Locks a folder, and makes it if it is missing. */
  public NodeFolder(Path folder) {
    this.folder = folder;
    try {
      Files.createDirectories(folder);
      requireOurs();
      unlock = FolderLock.acquire(folder);
    } catch (IOException e) {
      throw PoolFolder.explain(folder, e);
    }
  }

  private void requireOurs() throws IOException {
    if (PoolFolder.holdsPool(folder)) {
      throw new IncompatibleException(
          folder
              + " holds a pool that is not this cluster's. Give the node a new folder, and bring"
              + " the data over with 'asymkv export' and 'asymkv import'.");
    }
    try (Stream<Path> entries = Files.list(folder)) {
      if (!Files.exists(folder.resolve(CHARTER))
          && entries.anyMatch(
              entry ->
                  !HARMLESS.contains(String.valueOf(entry.getFileName()))
                      && !DaxDevice.isOne(entry))) {
        throw new IncompatibleException(
            folder + " is not a node's folder, and is not empty. Name a node's, or a new one.");
      }
    }
  }

  @Override
  public String name() {
    return folder.toString();
  }

  @Override
  public @Nullable Charter charter() {
    Path file = folder.resolve(CHARTER);
    try {
      return Files.exists(file)
          ? Charter.decode(Envelope.open(Files.readAllBytes(file), file.toString()))
          : null;
    } catch (IOException e) {
      throw PoolFolder.explain(folder, e);
    }
  }

  @Override
  public void join(Charter charter) {
    try {
      Path draft =
          Files.write(folder.resolve(DRAFT), Envelope.seal(charter.level(), charter::encode));
      try (FileChannel written = FileChannel.open(draft, StandardOpenOption.WRITE)) {
        written.force(true);
      }
      Files.move(draft, folder.resolve(CHARTER), StandardCopyOption.ATOMIC_MOVE);
      PoolFolder.syncFolder(folder);
      Path parent = folder.toAbsolutePath().getParent();
      if (parent != null && Files.isReadable(parent)) {
        PoolFolder.syncFolder(parent);
      }
    } catch (IOException e) {
      throw PoolFolder.explain(folder, e);
    }
  }

  private Path poolOf(int partition) {
    return folder.resolve("partition-" + partition);
  }

  @Override
  public boolean holds(int partition) {
    return PoolFolder.holdsPool(poolOf(partition));
  }

  @Override
  public Media open(int partition, Consumer<Media> format) {
    return PoolFolder.open(poolOf(partition), format);
  }

  @Override
  public void discard(int partition) {
    delete(poolOf(partition));
  }

  private static void delete(Path pool) {
    try {
      PoolFolder.delete(pool);
    } catch (IOException e) {
      throw PoolFolder.explain(pool, e);
    }
  }

  private Path asideOf(int partition) {
    return folder.resolve("partition-" + partition + ".old");
  }

  @Override
  public void setAside(int partition, long neededBytes) {
    Path pool = poolOf(partition);
    try {
      if (Files.getFileStore(folder).getUsableSpace() < neededBytes) {
        discardAside(partition);
      } else if (isMovable(pool) && !PoolFolder.holdsPool(asideOf(partition))) {
        discardAside(partition);
        Files.move(pool, asideOf(partition), StandardCopyOption.ATOMIC_MOVE);
        PoolFolder.syncFolder(folder);
      }
    } catch (IOException e) {
      throw PoolFolder.explain(pool, e);
    }
    discard(partition);
  }

  /** A link or a mount point has to stay where the operator put it. */
  private boolean isMovable(Path pool) throws IOException {
    return Files.isDirectory(pool, LinkOption.NOFOLLOW_LINKS)
        && Files.getFileStore(pool).equals(Files.getFileStore(folder));
  }

  @Override
  public void discardAside(int partition) {
    Path aside = asideOf(partition);
    delete(aside);
    try {
      Files.deleteIfExists(aside);
    } catch (IOException e) {
      throw PoolFolder.explain(aside, e);
    }
  }

  @Override
  public void close() {
    unlock.run();
  }
}
