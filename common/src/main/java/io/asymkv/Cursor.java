package io.asymkv;

/** The entries of a range, in order. It is for one thread, and can be walked once. */
public interface Cursor extends Iterable<Entry>, AutoCloseable {
  @Override
  void close();
}
