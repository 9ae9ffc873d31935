package io.asymkv.backend.medium;

import java.nio.file.attribute.FileTime;
import java.util.List;

/** A back-end's hold on a pool's media, which keeps other back-ends out. */
public interface Ownership {
  /** Lets others in. */
  void release();

  /** Whether the media are files, which any program can move or overwrite in spite of a lock. */
  default boolean canBeLost() {
    return false;
  }

  /**
   * Makes sure that the next start would find these very media, at their full sizes.
   *
   * @return the time at which each was last modified, by anybody
   * @throws FileChangedException if it would not
   */
  default List<FileTime> verify() {
    return List.of();
  }
}
