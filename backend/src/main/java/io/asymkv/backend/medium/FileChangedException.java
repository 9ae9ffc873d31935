package io.asymkv.backend.medium;

import java.io.IOException;
import java.io.UncheckedIOException;

/** Something else changed a file of an open pool, so the next start would not find its writes. */
public final class FileChangedException extends UncheckedIOException {
  public static final String REMEDY =
      "Put the pool's own files back and restart it. If they are gone, restore a backup, or start a"
          + " cluster's node on an empty directory.";

  private static final long serialVersionUID = 1L;

  /**
   * Creates it.
   *
   * @param change what happened to the file, such as "was cut short"
   */
  FileChangedException(String name, String change) {
    super(name + " " + change + " while in use", new IOException(change));
  }

  /** For a file that no longer holds what was written to it. */
  public static FileChangedException overwritten(String name) {
    return new FileChangedException(name, "was overwritten");
  }
}
