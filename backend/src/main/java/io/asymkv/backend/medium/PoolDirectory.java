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
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A pool as files in a directory.
 *
 * <p>A marker file stands from before the first of them is made until the pool is formatted. So a
 * creation that was cut short starts over, while a pool that has lost a file is refused.
 */
public final class PoolDirectory {
  private static final String MARKER = "creating";
  private static final String OP_LOG = "op.log";
  private static final String MEM_LOG = "mem.log";
  private static final String DATA = "data";
  private static final List<String> CHECKPOINTS = List.of("checkpoint.0", "checkpoint.1");
  private static final List<String> FILES =
      Stream.concat(Stream.of(OP_LOG, MEM_LOG, DATA), CHECKPOINTS.stream()).toList();

  private PoolDirectory() {}

  /**
   * Locks a directory and opens the pool in it. A DAX device may stand in for the directory.
   *
   * @param format fills new media, if the directory is missing or empty
   */
  public static Media open(Path directory, Consumer<Media> format) {
    try {
      if (DaxDevice.isOne(directory)) {
        return PoolDevice.open(directory, format);
      }
      if (Files.exists(directory) && !Files.isDirectory(directory)) {
        throw new IncompatibleException(directory + " is a file. A pool needs a directory.");
      }
      Files.createDirectories(directory);
      isNew(directory); // Refuses somebody else's directory before a lock file is left in it.
      DirectoryOwnership ownership = new DirectoryOwnership(directory);
      try {
        if (isNew(directory)) {
          create(directory, format);
        }
        // The marker must be durably gone, even if the process that deleted it was killed at once.
        syncDirectory(directory);
        ownership.lock(CHECKPOINTS.getFirst());
        return openFiles(directory, ownership);
      } catch (IOException | RuntimeException e) {
        ownership.release();
        throw e;
      }
    } catch (IOException e) {
      throw explain(directory, e);
    } catch (UncheckedIOException e) {
      throw explain(directory, requireNonNull(e.getCause()));
    }
  }

  /** Whether a directory has a pool that was made to the end. */
  public static boolean holdsPool(Path directory) {
    if (DaxDevice.isOne(directory)) {
      try {
        return PoolDevice.holdsPool(directory);
      } catch (IOException e) {
        throw explain(directory, e);
      }
    }
    return FILES.stream().anyMatch(name -> Files.exists(directory.resolve(name)))
        && !Files.exists(directory.resolve(MARKER));
  }

  /** Deletes a closed pool. If that is cut short, what is left counts as a new directory. */
  public static void delete(Path directory) throws IOException {
    if (DaxDevice.isOne(directory)) {
      PoolDevice.delete(directory);
    } else if (Files.isDirectory(directory)) {
      Files.write(directory.resolve(MARKER), new byte[0]);
      syncDirectory(directory);
      for (String name : FILES) {
        Files.deleteIfExists(directory.resolve(name));
      }
      syncDirectory(directory);
      Files.deleteIfExists(directory.resolve(DirectoryLock.FILE_NAME));
      Files.delete(directory.resolve(MARKER));
    }
  }

  private static boolean isNew(Path directory) throws IOException {
    Set<String> names;
    try (Stream<Path> entries = Files.list(directory)) {
      names =
          entries
              .map(entry -> String.valueOf(entry.getFileName()))
              .filter(name -> !name.equals(DirectoryLock.FILE_NAME) && !name.equals("lost+found"))
              .collect(Collectors.toSet());
    }
    if (names.isEmpty() || (names.remove(MARKER) && FILES.containsAll(names))) {
      return true;
    }
    List<String> missing = FILES.stream().filter(name -> !names.contains(name)).toList();
    if (missing.size() >= FILES.size() - 1) {
      throw new IncompatibleException(
          directory + " is not a pool, and is not empty. Name a pool's directory, or a new one.");
    }
    if (!missing.isEmpty()) {
      throw new DamageException(
          "The pool in " + directory + " has lost " + String.join(", ", missing) + ". Restore it.");
    }
    return false;
  }

  private static void create(Path directory, Consumer<Media> format) throws IOException {
    Files.write(directory.resolve(MARKER), new byte[0]);
    syncDirectory(directory);
    try {
      for (String name : FILES) {
        Files.write(directory.resolve(name), new byte[0]);
      }
      try (Media media = openFiles(directory, () -> {})) {
        format.accept(media);
      }
    } catch (IOException | RuntimeException e) {
      for (String name : FILES) {
        Files.deleteIfExists(directory.resolve(name));
      }
      throw e;
    }
    syncDirectory(directory);
    Path parent = directory.toAbsolutePath().getParent();
    if (parent != null && Files.isReadable(parent)) {
      syncDirectory(parent);
    }
    Files.delete(directory.resolve(MARKER));
  }

  private static Media openFiles(Path directory, Ownership ownership) throws IOException {
    List<Medium> opened = new ArrayList<>();
    try {
      for (String name : FILES) {
        opened.add(openFile(directory, name));
        if (ownership instanceof DirectoryOwnership held) {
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
  private static Medium openFile(Path directory, String name) throws IOException {
    Path path = directory.resolve(name);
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

  /** Makes a directory's list of names durable. */
  public static void syncDirectory(Path directory) throws IOException {
    FileChannels.uninterrupted(directory, channel -> channel.force(true), StandardOpenOption.READ);
  }

  /** The error for a fault in a directory, with its remedy. */
  public static StoreException explain(Path directory, IOException fault) {
    String reason = String.valueOf(fault.getMessage());
    if (fault instanceof AccessDeniedException || reason.contains("Read-only file system")) {
      return new StoreException(
          "The directory %s cannot be written by %s. Make that user its owner, or name another."
              .formatted(directory.toAbsolutePath(), currentUser()),
          fault);
    }
    if (reason.contains("No space left") || reason.contains("quota exceeded")) {
      return new NoSpaceException(
          "The disk under "
              + directory
              + " is too full for a new pool, which takes about 225 MiB.");
    }
    return new StoreException("Cannot open the pool in " + directory + ": " + reason, fault);
  }

  private static String currentUser() {
    try {
      return "user id " + Files.getAttribute(Path.of("/proc/self"), "unix:uid");
    } catch (IOException | UnsupportedOperationException e) {
      return "user " + System.getProperty("user.name");
    }
  }

  /** The hold on a pool in a directory. Once it is set up, any thread may verify it. */
  private static final class DirectoryOwnership implements Ownership {
    private final Path directory;
    private final List<Runnable> unlocks = new ArrayList<>();
    private final Map<OpenFile, Medium> files = new LinkedHashMap<>();
    private final OpenFile lockFile;

    /** Locks a directory. */
    DirectoryOwnership(Path directory) throws IOException {
      this.directory = directory;
      unlocks.add(DirectoryLock.acquire(directory));
      try {
        lockFile = OpenFile.at(directory.resolve(DirectoryLock.FILE_NAME));
      } catch (IOException e) {
        release();
        throw e;
      }
    }

    /** Locks one of the pool's own files too, as somebody may take the lock file for a leftover. */
    void lock(String name) throws IOException {
      unlocks.add(DirectoryLock.acquire(directory, name));
    }

    /** Notes the file that a medium has just opened. */
    void add(String name, Medium medium) throws IOException {
      files.put(OpenFile.at(directory.resolve(name)), medium);
    }

    @Override
    public boolean canBeLost() {
      return true;
    }

    @Override
    public List<FileTime> verify() {
      List<FileTime> modified = new ArrayList<>();
      files.forEach((file, medium) -> modified.add(file.verify(medium.size())));
      lockFile.verify(0);
      return modified;
    }

    @Override
    public void release() {
      unlocks.reversed().forEach(Runnable::run);
    }
  }
}
