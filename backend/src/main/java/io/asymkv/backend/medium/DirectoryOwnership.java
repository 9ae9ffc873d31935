package io.asymkv.backend.medium;

import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The hold on a pool in a directory. Once it is set up, any thread may verify it. */
final class DirectoryOwnership implements Ownership {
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
