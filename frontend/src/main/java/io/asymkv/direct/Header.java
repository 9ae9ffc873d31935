package io.asymkv.direct;

import io.asymkv.DamageException;
import io.asymkv.IncompatibleException;
import io.asymkv.format.Bytes;
import io.asymkv.format.Release;
import io.asymkv.structure.Block;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/**
 * The start of a pool's first page.
 *
 * <pre>
 * | magic: 8 | format version: 8 | kind: 16 | anchor: 8 | CRC32C of version to anchor: 8 |
 * | generation: 4, its CRC32C: 4 | pages ever used: 4, its CRC32C: 4 |
 * </pre>
 *
 * <p>The pool exists once the magic says so. Only the last two words change after that, each with
 * its checksum in one store.
 */
final class Header {
  private static final long MAGIC = 0x4456_4b4d_5953_4189L; // 0x89, then ASYMKVD
  private static final long MAGIC_WHILE_CREATING = ~MAGIC;
  private static final long FORMAT_VERSION = 1;

  private static final int VERSION = Long.BYTES;
  private static final int KIND = VERSION + Long.BYTES;
  private static final int ANCHOR = KIND + 16;
  private static final int CHECKSUM = ANCHOR + Long.BYTES;
  private static final int GENERATION = CHECKSUM + Long.BYTES;
  private static final int USED_PAGES = GENERATION + Long.BYTES;
  private static final int BYTES = USED_PAGES + Long.BYTES;

  private final Medium medium;
  private final Block block;

  private Header(Medium medium) {
    this.medium = medium;
    this.block = medium.block(0, 0, BYTES);
  }

  /** Whether a medium holds nothing but zeros, or a pool whose creation was cut off. */
  static boolean isBlank(Medium medium) {
    if (medium.size() >= BYTES && new Header(medium).block.getLong(0) == MAGIC_WHILE_CREATING) {
      return true;
    }
    byte[] zeros = new byte[Page.BYTES];
    for (long at = 0; at < medium.size(); at += Page.BYTES) {
      int bytes = (int) Math.min(Page.BYTES, medium.size() - at);
      if (medium.block(0, at, bytes).compare(0, bytes, zeros, 0, bytes) != 0) {
        return false;
      }
    }
    return true;
  }

  /** Starts a pool on a blank medium. */
  static Header begin(Medium medium) {
    if (medium.size() < Page.BYTES) {
      medium.grow(Page.BYTES);
    }
    Header header = new Header(medium);
    header.store(0, MAGIC_WHILE_CREATING);
    medium.fence();
    header.store(GENERATION, sealed(0));
    header.setUsedPages(1);
    return header;
  }

  /** Reads and verifies the header of a pool. */
  static Header open(Medium medium) {
    if (medium.size() < BYTES || new Header(medium).block.getLong(0) != MAGIC) {
      throw new IncompatibleException(
          medium.name() + " is not a direct-mode pool of AsymKV. Name one that is, or a new file.");
    }
    Header header = new Header(medium);
    header.verify();
    return header;
  }

  /** Makes the pool exist. */
  void finish(String kind, long anchor) {
    block.putLong(VERSION, FORMAT_VERSION);
    block.put(KIND, Arrays.copyOf(kind.getBytes(StandardCharsets.US_ASCII), ANCHOR - KIND));
    block.putLong(ANCHOR, anchor);
    block.putLong(CHECKSUM, checksum());
    medium.flush(0, BYTES);
    medium.fence();
    store(0, MAGIC);
    medium.fence();
  }

  String kind() {
    return new String(block.get(KIND, ANCHOR - KIND), StandardCharsets.US_ASCII).trim();
  }

  long anchor() {
    return block.getLong(ANCHOR);
  }

  int generation() {
    return block.getInt(GENERATION);
  }

  /** Durably begins the next generation. */
  void raiseGeneration() {
    store(GENERATION, sealed(generation() + 1));
    medium.fence();
  }

  /** No block lies beyond these pages. */
  int usedPages() {
    return block.getInt(USED_PAGES);
  }

  /** Durable after the next fence, which comes before any link to a block in a new page. */
  void setUsedPages(int pages) {
    store(USED_PAGES, sealed(pages));
  }

  private void verify() {
    if (block.getLong(CHECKSUM) != checksum()) {
      throw damage("its header fails its checksum");
    }
    if (block.getLong(VERSION) != FORMAT_VERSION) {
      long format = block.getLong(VERSION);
      throw new IncompatibleException(
          "%s has format %d, and release %s knows format %d. Use the release that wrote it."
              .formatted(medium.name(), format, Release.CURRENT.version(), FORMAT_VERSION));
    }
    if (block.getLong(GENERATION) != sealed(generation())
        || block.getLong(USED_PAGES) != sealed(usedPages())) {
      throw damage("a counter in its header fails its checksum");
    }
    if (medium.size() < (long) usedPages() * Page.BYTES) {
      throw damage("it is shorter than its header says");
    }
  }

  private DamageException damage(String what) {
    return new DamageException(
        medium.name() + " is damaged: " + what + ". Restore it from a copy.");
  }

  private void store(int offset, long word) {
    block.putLong(offset, word);
    medium.flush(offset, Long.BYTES);
  }

  private long checksum() {
    return crc(block.get(VERSION, CHECKSUM - VERSION));
  }

  private static long sealed(int value) {
    byte[] bytes = ByteBuffer.allocate(Integer.BYTES).putInt(value).array();
    return (crc(bytes) << Integer.SIZE) | Integer.toUnsignedLong(value);
  }

  private static long crc(byte[] bytes) {
    return Integer.toUnsignedLong(Bytes.checksum(bytes, 0, bytes.length));
  }
}
