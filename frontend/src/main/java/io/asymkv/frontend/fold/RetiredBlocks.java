package io.asymkv.frontend.fold;

import io.asymkv.fabric.VersionRange;
import io.asymkv.format.Bytes;
import io.asymkv.format.Encoder;
import io.asymkv.format.NameTable;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * Blocks that no table owns any more, but that some versions of one table still consist of. The
 * chains form a list, whose first is bound to the name {@code retired}.
 *
 * <pre>
 * chain: 0 next chain   8 table   16 first position   24 last position   32 first page
 * page:  0 next page    8 references, to the block's end
 * </pre>
 *
 * Each page is written by one fold, and never changed.
 */
record RetiredBlocks(Memory memory, long reference) {
  private static final String NAME = "retired";
  private static final int NEXT = 0;
  private static final int TABLE = NEXT + Long.BYTES;
  private static final int FROM = TABLE + Long.BYTES;
  private static final int TO = FROM + Long.BYTES;
  private static final int PAGE = TO + Long.BYTES;
  private static final int PAGE_REFERENCES = Memory.PAGE_BLOCK_BYTES / Long.BYTES - 1;

  static boolean anyIn(NameTable nameTable) {
    return nameTable.names().containsKey(NAME);
  }

  static List<RetiredBlocks> allIn(Memory memory, NameTable nameTable) {
    List<RetiredBlocks> chains = new ArrayList<>();
    byte[] bound = nameTable.names().get(NAME);
    for (long next = bound == null ? Memory.NONE : Bytes.getLong(bound, 0); next != Memory.NONE; ) {
      chains.add(new RetiredBlocks(memory, next));
      next = chains.getLast().get(NEXT);
    }
    return chains;
  }

  /** Makes these chains the whole list. */
  static void link(FoldMemory memory, NameTable nameTable, List<RetiredBlocks> chains) {
    long next = Memory.NONE;
    for (RetiredBlocks chain : chains.reversed()) {
      chain.set(NEXT, next);
      next = chain.reference();
    }
    byte[] first = chains.isEmpty() ? new byte[0] : new Encoder(Long.BYTES).putLong(next).finish();
    if (!Arrays.equals(first, nameTable.names().getOrDefault(NAME, new byte[0]))) {
      memory.bind(NAME, first);
    }
  }

  static RetiredBlocks create(Memory memory, long table, long from) {
    RetiredBlocks chain =
        new RetiredBlocks(memory, memory.allocate(PAGE + Long.BYTES, Memory.HOTTEST).reference());
    chain.set(TABLE, table);
    chain.set(FROM, from);
    return chain;
  }

  /** A pin on any other version needs none of its blocks. */
  VersionRange versions() {
    return new VersionRange(get(TABLE), get(FROM), get(TO));
  }

  boolean isEmpty() {
    return get(PAGE) == Memory.NONE;
  }

  /** Takes blocks whose last version is the one at a position. */
  void add(List<Long> blocks, long position) {
    for (int from = 0; from < blocks.size(); from += PAGE_REFERENCES) {
      int count = Math.min(PAGE_REFERENCES, blocks.size() - from);
      Block page = memory.allocate(Long.BYTES * (1 + count), 0);
      page.putLong(NEXT, get(PAGE));
      for (int i = 0; i < count; i++) {
        page.putLong(Long.BYTES * (1 + i), blocks.get(from + i));
      }
      set(PAGE, page.reference());
    }
    set(TO, position);
  }

  /** Frees the first page with its blocks. */
  void freePage() {
    Block page = memory.read(get(PAGE), 0);
    set(PAGE, page.getLong(NEXT));
    forEachIn(page, memory::free);
  }

  /** Visits all blocks that the chain owns, itself too. */
  void forEachBlock(LongConsumer action) {
    action.accept(reference);
    for (long next = get(PAGE); next != Memory.NONE; ) {
      Block page = memory.read(next, 0);
      next = page.getLong(NEXT);
      forEachIn(page, action);
    }
  }

  private static void forEachIn(Block page, LongConsumer action) {
    for (int offset = Long.BYTES; offset < page.size(); offset += Long.BYTES) {
      action.accept(page.getLong(offset));
    }
    action.accept(page.reference());
  }

  private long get(int field) {
    return memory.read(reference, Memory.HOTTEST).getLong(field);
  }

  private void set(int field, long value) {
    memory.edit(reference, Memory.HOTTEST).putLong(field, value);
  }
}
