package io.asymkv.backend.medium;

import static java.util.Objects.requireNonNull;

import io.asymkv.DamageException;
import io.asymkv.IncompatibleException;
import io.asymkv.NoSpaceException;
import io.asymkv.StoreException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A pool as files in a folder.
 *
 * <p>A marker file stands from before the first of them is made until the pool is formatted. So a
 * creation that was cut short starts over, while a pool that has lost a file is refused.
 */
public final class PoolFolder {
  private static final String MARKER = "creating";
  private static final String OP_LOG = "op.log";
  private static final String MEM_LOG = "mem.log";
  private static final String DATA = "data";
  private static final List<String> CHECKPOINTS = List.of("checkpoint.0", "checkpoint.1");
  private static final List<String> FILES =
      Stream.concat(Stream.of(OP_LOG, MEM_LOG, DATA), CHECKPOINTS.stream()).toList();

  private PoolFolder() {}

  /**
   * Locks a folder and opens the pool in it. A DAX device may stand in for the folder.
   *
   * @param format fills new media, if the folder is missing or empty
   */
  public static Media open(Path folder, Consumer<Media> format) {
    try {
      if (DaxDevice.isOne(folder)) {
        return PoolDevice.open(folder, format);
      }
      if (Files.exists(folder) && !Files.isDirectory(folder)) {
        throw new IncompatibleException(folder + " is a file. A pool needs a folder.");
      }
      Files.createDirectories(folder);
      isNew(folder); // Refuses somebody else's folder before a lock file is left in it.
      FolderOwnership ownership = new FolderOwnership(folder);
      try {
        if (isNew(folder)) {
          create(folder, format);
        }
        // The marker must be durably gone, even if the process that deleted it was killed at once.
        syncFolder(folder);
        ownership.lock(CHECKPOINTS.getFirst());
        return openFiles(folder, ownership);
      } catch (IOException | RuntimeException e) {
        ownership.release();
        throw e;
      }
    } catch (IOException e) {
      throw explain(folder, e);
    } catch (UncheckedIOException e) {
      throw explain(folder, requireNonNull(e.getCause()));
    }
  }

  /** Whether a folder has a pool that was made to the end. */
  public static boolean holdsPool(Path folder) {
    if (DaxDevice.isOne(folder)) {
      try {
        return PoolDevice.holdsPool(folder);
      } catch (IOException e) {
        throw explain(folder, e);
      }
    }
    return FILES.stream().anyMatch(name -> Files.exists(folder.resolve(name)))
        && !Files.exists(folder.resolve(MARKER));
  }

  /** Deletes a closed pool. If that is cut short, what is left counts as a new folder. */
  public static void delete(Path folder) throws IOException {
    if (DaxDevice.isOne(folder)) {
      PoolDevice.delete(folder);
    } else if (Files.isDirectory(folder)) {
      Files.write(folder.resolve(MARKER), new byte[0]);
      syncFolder(folder);
      for (String name : FILES) {
        Files.deleteIfExists(folder.resolve(name));
      }
      syncFolder(folder);
      Files.deleteIfExists(folder.resolve(FolderLock.FILE_NAME));
      Files.delete(folder.resolve(MARKER));
    }
  }

  private static boolean isNew(Path folder) throws IOException {
    Set<String> names;
    try (Stream<Path> entries = Files.list(folder)) {
      names =
          entries
              .map(entry -> String.valueOf(entry.getFileName()))
              .filter(name -> !name.equals(FolderLock.FILE_NAME) && !name.equals("lost+found"))
              .collect(Collectors.toSet());
    }
    if (names.isEmpty() || (names.remove(MARKER) && FILES.containsAll(names))) {
      return true;
    }
    List<String> missing = FILES.stream().filter(name -> !names.contains(name)).toList();
    if (missing.size() >= FILES.size() - 1) {
      throw new IncompatibleException(
          folder + " is not a pool, and is not empty. Name a pool's folder, or a new one.");
    }
    if (!missing.isEmpty()) {
      throw new DamageException(
          "The pool in " + folder + " has lost " + String.join(", ", missing) + ". Restore it.");
    }
    return false;
  }

  private static void create(Path folder, Consumer<Media> format) throws IOException {
    Files.write(folder.resolve(MARKER), new byte[0]);
    syncFolder(folder);
    try {
      for (String name : FILES) {
        Files.write(folder.resolve(name), new byte[0]);
      }
      try (Media media = openFiles(folder, () -> {})) {
        format.accept(media);
      }
    } catch (IOException | RuntimeException e) {
      for (String name : FILES) {
        Files.deleteIfExists(folder.resolve(name));
      }
      throw e;
    }
    syncFolder(folder);
    Path parent = folder.toAbsolutePath().getParent();
    if (parent != null && Files.isReadable(parent)) {
      syncFolder(parent);
    }
    Files.delete(folder.resolve(MARKER));
  }

  private static Media openFiles(Path folder, Ownership ownership) throws IOException {
    List<Medium> opened = new ArrayList<>();
    try {
      for (String name : FILES) {
        opened.add(openFile(folder, name));
        if (ownership instanceof FolderOwnership held) {
          held.add(name, opened.getLast());
        }
      }
    } catch (IOException | RuntimeException e) {
      opened.forEach(Medium::close);
      throw e;
    }
    return new Media(opened.get(0), opened.get(1), opened.get(2), opened.subList(3, 5), ownership);
  }

  /** Links and bind mounts can put each file on a medium of its own. */
  private static Medium openFile(Path folder, String name) throws IOException {
    Path path = folder.resolve(name);
    if (CHECKPOINTS.contains(name)) {
      return new AppendFile(path, MediumKind.underUnmapped(path), Flushing.SYSTEM);
    }
    MediumKind kind = MediumKind.under(path);
    if (kind.isDaxFileSystem()) {
      SyncMapping.requireWriteBack();
    }
    if (name.equals(DATA)) {
      MappedFile data = new MappedFile(path, kind, Flushing.SYSTEM);
      return kind == MediumKind.TMPFS ? data : new DirtyPages(data);
    }
    return kind != MediumKind.DISK
        ? new MappedFile(path, kind, Flushing.SYSTEM)
        : new AppendFile(path, kind, Flushing.SYSTEM);
  }

  /** Makes a folder's list of names durable. */
  public static void syncFolder(Path folder) throws IOException {
    FileChannels.uninterrupted(folder, channel -> channel.force(true), StandardOpenOption.READ);
  }

  /** The error for a fault in a folder, with its remedy. */
  public static StoreException explain(Path folder, IOException fault) {
    String reason = String.valueOf(fault.getMessage());
    if (fault instanceof AccessDeniedException || reason.contains("Read-only file system")) {
      return new StoreException(
          "The folder %s cannot be written by %s. Make that user its owner, or name another."
              .formatted(folder.toAbsolutePath(), currentUser()),
          fault);
    }
    if (reason.contains("No space left") || reason.contains("quota exceeded")) {
      return new NoSpaceException(
          "The disk under " + folder + " is too full for a new pool, which takes about 225 MiB.");
    }
    return new StoreException("Cannot open the pool in " + folder + ": " + reason, fault);
  }

  private static String currentUser() {
    try {
      return "user id " + Files.getAttribute(Path.of("/proc/self"), "unix:uid");
    } catch (IOException | UnsupportedOperationException e) {
      return "user " + System.getProperty("user.name");
    }
  }
}
