package io.asymkv.backend.medium;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A file that this process holds open, and the path by which the next start will look for it.
 *
 * @param key its device and inode, which no other file can get while it is open
 */
record OpenFile(Path path, @Nullable Object key) {
  /** Notes the file that has just been opened at a path. */
  static OpenFile at(Path path) throws IOException {
    return new OpenFile(
        path.toAbsolutePath(), Files.readAttributes(path, BasicFileAttributes.class).fileKey());
  }

  /**
   * Returns when the file was last modified.
   *
   * @throws FileChangedException unless the path still leads to it, and it has that many bytes
   */
  FileTime verify(long bytes) {
    BasicFileAttributes found;
    try {
      found = Files.readAttributes(path, BasicFileAttributes.class);
    } catch (NoSuchFileException e) {
      throw changed("was deleted, moved or hidden by a change of mounts");
    } catch (IOException e) {
      throw changed("went out of reach (" + e + ")");
    }
    if (!Objects.equals(found.fileKey(), key)) {
      throw changed("was replaced by another file");
    }
    if (found.size() < bytes) {
      throw changed("was cut short or overwritten");
    }
    return found.lastModifiedTime();
  }

  private FileChangedException changed(String change) {
    return new FileChangedException(path.toString(), change);
  }
}
