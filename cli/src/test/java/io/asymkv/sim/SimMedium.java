package io.asymkv.sim;

import io.asymkv.backend.medium.Medium;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * A sparse medium that knows which of its bytes are durable, and does the worst that {@link Medium}
 * allows with the others.
 */
final class SimMedium implements Medium {
  private static final byte[] ZEROS = new byte[PAGE_BYTES];
  private static final int MAGIC_AND_LEVEL_BYTES = 12;

  /** Whether stores wait in the process's own memory, as those to a log's file do. */
  private final boolean buffered;

  private final Disk disk;
  private final String name;

  /** A page's array is never changed, so copies of the medium can share it. */
  private final Map<Long, byte[]> durable = new HashMap<>();

  private final NavigableMap<Long, byte[]> dirty = new TreeMap<>();
  private long size;
  private long growingTo;

  SimMedium(Disk disk, String name, boolean buffered) {
    this.disk = disk;
    this.name = name;
    this.buffered = buffered;
  }

  /** The same bytes, as durable or not, on another disk. */
  SimMedium copyTo(Disk other) {
    SimMedium copy = new SimMedium(other, name, buffered);
    copy.durable.putAll(durable);
    dirty.forEach((page, bytes) -> copy.dirty.put(page, bytes.clone()));
    copy.size = size;
    copy.growingTo = growingTo;
    return copy;
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public void grow(long newSize) {
    disk.requireRoom(true);
    growingTo = Math.max(growingTo, newSize);
    disk.persistPoint();
    size = Math.max(size, newSize);
  }

  @Override
  public void load(long offset, byte[] target, int targetOffset, int length) {
    Objects.checkFromIndexSize(offset, length, size);
    disk.sim().switchPoint();
    for (int done = 0; done < length; ) {
      long page = (offset + done) / PAGE_BYTES;
      int from = (int) ((offset + done) % PAGE_BYTES);
      int count = Math.min(length - done, PAGE_BYTES - from);
      byte[] bytes = buffered ? null : dirty.get(page);
      System.arraycopy(
          bytes != null ? bytes : durable(page), from, target, targetOffset + done, count);
      done += count;
    }
  }

  @Override
  public void store(long offset, byte[] source, int sourceOffset, int length) {
    Objects.checkFromIndexSize(offset, length, size);
    disk.sim().switchPoint();
    disk.noteStore(this);
    for (int done = 0; done < length; ) {
      long page = (offset + done) / PAGE_BYTES;
      int from = (int) ((offset + done) % PAGE_BYTES);
      int count = Math.min(length - done, PAGE_BYTES - from);
      int at = sourceOffset + done;
      boolean blank = !dirty.containsKey(page) && !durable.containsKey(page);
      if (!blank || !Arrays.equals(source, at, at + count, ZEROS, 0, count)) {
        storeInPage(page, from, source, at, count);
      }
      done += count;
    }
  }

  private void storeInPage(long page, int from, byte[] source, int sourceOffset, int count) {
    byte[] bytes = dirty.computeIfAbsent(page, _ -> durable(page).clone());
    System.arraycopy(source, sourceOffset, bytes, from, count);
    if (buffered) {
      Arrays.fill(bytes, from + count, PAGE_BYTES, (byte) 0);
    }
    // The kernel writes pages back whenever it likes.
    if (disk.sim().oneIn(200)) {
      durable.put(page, bytes.clone());
    }
  }

  /** Only the stores made before the call become durable, and only once it is about to return. */
  @Override
  public void persist(long offset, long length) {
    if (disk.skipsFlushOf(this)) {
      return;
    }
    disk.requireRoom(false);
    long stores = disk.stores();
    Map<Long, byte[]> before = new HashMap<>();
    Map<Long, byte[]> flushed = new HashMap<>();
    dirty
        .subMap(offset / PAGE_BYTES, Math.ceilDiv(offset + length, PAGE_BYTES))
        .forEach(
            (page, bytes) -> {
              int from = (int) Math.max(0, offset - page * PAGE_BYTES);
              int to = (int) Math.min(PAGE_BYTES, offset + length - page * PAGE_BYTES);
              byte[] next = durable(page).clone();
              System.arraycopy(bytes, from, next, from, to - from);
              before.put(page, durable(page));
              flushed.put(page, next);
            });
    disk.persistPoint();
    durable.putAll(flushed);
    disk.noteFlush(this, stores, () -> durable.putAll(before));
    flushed.forEach(
        (page, bytes) -> {
          if (Arrays.equals(bytes, dirty.get(page))) {
            dirty.remove(page);
          }
        });
  }

  /** If only the process dies, what it stored in mapped memory stays visible, but not durable. */
  void crash(boolean powerCut, SplittableRandom random) {
    if (powerCut || buffered) {
      cutPower(random);
    }
    growingTo = 0;
  }

  /** Keeps some of the words that are not durable: none, all, nearly all, or any. */
  private void cutPower(SplittableRandom random) {
    double loss = new double[] {0, 1, 1, 0.5, 0.02}[random.nextInt(5)];
    int unit = new int[] {Long.BYTES, Long.BYTES, 64, 512, PAGE_BYTES}[random.nextInt(5)];
    List<Long> pages = new ArrayList<>(dirty.keySet());
    for (long page : pages) {
      byte[] old = durable(page);
      byte[] bytes = dirty.remove(page);
      for (int at = 0; at < PAGE_BYTES; at += unit) {
        if (random.nextDouble() < loss) {
          System.arraycopy(old, at, bytes, at, unit);
        }
      }
      durable.put(page, bytes);
    }
    if (growingTo > size) {
      size = random.nextLong(size, growingTo + PAGE_BYTES) & -PAGE_BYTES;
    }
  }

  /** Damages a byte that is not zero, and so is likely to be in use. */
  void flipBit() {
    SplittableRandom random = disk.sim().random();
    long page = disk.sim().pickFrom(durable.keySet().stream().sorted().toList());
    byte[] bytes = durable(page).clone();
    // A node rightly refuses to touch what looks like a foreign or a newer file.
    int first = page == 0 ? MAGIC_AND_LEVEL_BYTES : 0;
    int[] used = IntStream.range(first, PAGE_BYTES).filter(at -> bytes[at] != 0).toArray();
    if (used.length > 0) {
      int at = used[random.nextInt(used.length)];
      int bit = 1 << random.nextInt(Byte.SIZE);
      disk.sim().log(() -> "damages byte " + (page * PAGE_BYTES + at) + " of " + name);
      bytes[at] ^= (byte) bit;
      durable.put(page, bytes);
      if (!buffered && dirty.containsKey(page)) {
        dirty.get(page)[at] ^= (byte) bit;
      }
    }
  }

  private byte[] durable(long page) {
    return durable.getOrDefault(page, ZEROS);
  }

  @Override
  public void close() {}
}
