package io.asymkv.index.logfree;

import io.asymkv.index.ScanRequest;
import io.asymkv.structure.Index;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An index whose every update is atomic and durable by its own ordered stores.
 *
 * <p>An update fences at least once before the store that commits a new cell, so whatever the
 * caller persisted beforehand is durable by then. A batch first reads what all its keys will need,
 * one level at a time, and then takes the keys one by one.
 */
public abstract class LogFreeIndex implements Index {
  /** Makes an index fit for use after a restart. It allocates no durable block. */
  public abstract void recover(InPlaceMemory memory, long anchor);

  /** Sets a key's cell, and returns the one that it had. */
  public abstract byte @Nullable [] put(Memory memory, long anchor, byte[] key, byte[] cell);

  /** Removes a key, and returns the cell that it had. */
  public abstract byte @Nullable [] remove(Memory memory, long anchor, byte[] key);

  /**
   * Reads the blocks that sorted keys lead to, with one vectored read for each level.
   *
   * @param writing whether to add what a split or a collapse would read
   */
  protected abstract void prefetch(Memory memory, long anchor, List<byte[]> keys, boolean writing);

  /** Visits the range of a scan. */
  protected abstract void walk(Memory memory, long anchor, ScanRequest scan);

  @Override
  public final void scan(
      Memory memory,
      long anchor,
      byte @Nullable [] start,
      byte @Nullable [] end,
      boolean reversed,
      int expected,
      Visitor visitor) {
    walk(memory, anchor, new ScanRequest(start, end, reversed, expected, visitor));
  }

  @Override
  public final byte[] @Nullable [] getAll(Memory memory, long anchor, List<byte[]> keys) {
    if (keys.size() > 1) {
      prefetch(memory, anchor, keys, false);
    }
    return Index.super.getAll(memory, anchor, keys);
  }

  @Override
  public final void apply(
      Memory memory, long anchor, List<Update> updates, Consumer<byte[]> displaced) {
    if (updates.size() > 1) {
      prefetch(memory, anchor, updates.stream().map(Update::key).toList(), true);
    }
    for (Update update : updates) {
      byte[] cell = update.cell();
      byte[] old =
          cell == null
              ? remove(memory, anchor, update.key())
              : put(memory, anchor, update.key(), cell);
      if (old != null) {
        displaced.accept(old);
      }
    }
  }

  @Override
  public final void destroy(Memory memory, long anchor) {
    List<Long> blocks = new ArrayList<>();
    check(
        memory,
        anchor,
        new Inspector() {
          @Override
          public void block(long reference) {
            blocks.add(reference);
          }

          @Override
          public void entry(byte[] key, byte[] cell) {
            throw new IllegalStateException("The index still has keys.");
          }

          @Override
          public void problem(long reference, String what) {
            throw Blocks.damage(reference, what);
          }
        });
    blocks.forEach(memory::free);
  }

  /** The most that a block of this size takes from an allocator, with its header and rounding. */
  protected static int footprint(int bytes) {
    return bytes + bytes / 4 + 32;
  }
}
