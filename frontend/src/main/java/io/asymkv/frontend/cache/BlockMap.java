package io.asymkv.frontend.cache;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A map from references, which keeps the order of their first entry. A fold looks up thousands of
 * blocks, and boxed keys would take a good part of its time. It belongs to one thread.
 *
 * <p>The maps of HPPC and Netty lose that order, and fastutil would add megabytes to the SDK.
 */
public final class BlockMap<V> {
  private long[] references = new long[4];

  /** Null where the value was removed. */
  private final List<@Nullable V> values = new ArrayList<>(4);

  /** Open addressing. Each slot has an index into the two lists, plus one. */
  private int[] slots = new int[2 * references.length];

  public @Nullable V get(long reference) {
    int entry = slots[slotOf(reference)];
    return entry == 0 ? null : values.get(entry - 1);
  }

  /** Sets a value, or removes it for null. */
  public void put(long reference, @Nullable V value) {
    if (values.size() == references.length) {
      grow();
    }
    int slot = slotOf(reference);
    if (slots[slot] != 0) {
      values.set(slots[slot] - 1, value);
    } else {
      references[values.size()] = reference;
      values.add(value);
      slots[slot] = values.size();
    }
  }

  /** A copy of the values. */
  public List<V> values() {
    List<V> present = new ArrayList<>(values.size());
    for (V value : values) {
      if (value != null) {
        present.add(value);
      }
    }
    return present;
  }

  private void grow() {
    references = Arrays.copyOf(references, 4 * references.length);
    slots = new int[2 * references.length];
    for (int i = 0; i < values.size(); i++) {
      slots[slotOf(references[i])] = i + 1;
    }
  }

  private int slotOf(long reference) {
    int slot = spread(reference) & (slots.length - 1);
    while (slots[slot] != 0 && references[slots[slot] - 1] != reference) {
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  /** A hash whose low bits differ, as those of aligned addresses do not. */
  static int spread(long reference) {
    return (int) ((reference * 0x9e3779b97f4a7c15L) >>> 36);
  }
}
