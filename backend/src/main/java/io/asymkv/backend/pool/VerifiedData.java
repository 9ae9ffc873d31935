package io.asymkv.backend.pool;

import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.medium.MediumKind;

/** A data area that gives out no bytes once it has been overwritten, so that they cannot spread. */
record VerifiedData(Medium data, ReplayMarks marks) implements Medium {
  @Override
  public void load(long offset, byte[] target, int targetOffset, int length) {
    data.load(offset, target, targetOffset, length);
    marks.verify();
  }

  @Override
  public void scan(long offset, byte[] target) {
    data.scan(offset, target);
    marks.verify();
  }

  @Override
  public void store(long offset, byte[] source, int sourceOffset, int length) {
    data.store(offset, source, sourceOffset, length);
  }

  @Override
  public void persist(long offset, long length) {
    data.persist(offset, length);
  }

  @Override
  public String name() {
    return data.name();
  }

  @Override
  public MediumKind kind() {
    return data.kind();
  }

  @Override
  public long size() {
    return data.size();
  }

  @Override
  public void grow(long newSize) {
    data.grow(newSize);
  }

  /** The pool closes its media. */
  @Override
  public void close() {}
}
