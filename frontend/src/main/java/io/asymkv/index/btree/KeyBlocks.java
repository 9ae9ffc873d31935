package io.asymkv.index.btree;

import io.asymkv.index.Link;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.LinkedHashSet;
import java.util.Set;

/**
 * The blocks of long keys, during one vector of updates. A leaf's entry and a separator may share
 * one, and either may go first. Both lie on the path to that key, so one search tells if it is
 * free.
 */
final class KeyBlocks {
  private final Memory memory;
  private final Set<Long> dropped = new LinkedHashSet<>();

  KeyBlocks(Memory memory) {
    this.memory = memory;
  }

  /** Gives a new block with the key, or {@link Memory#NONE} if it is short enough to need none. */
  long store(byte[] key) {
    if (key.length <= Item.INLINE_KEY_BYTES) {
      return Memory.NONE;
    }
    Block block = memory.allocate(key.length, 0);
    block.put(0, key);
    return block.reference();
  }

  /** Notes that an entry or a separator with this key block, if it has one, may be gone. */
  void drop(long keyBlock) {
    if (keyBlock != Memory.NONE) {
      dropped.add(keyBlock);
    }
  }

  /** Frees the dropped blocks that the finished tree does not refer to. */
  void sweep(long root) {
    if (dropped.isEmpty()) {
      return;
    }
    for (Block block : memory.read(dropped.stream().mapToLong(Long::longValue).toArray(), 0)) {
      if (root == Memory.NONE || !inUse(root, block)) {
        memory.free(block.reference());
      }
    }
  }

  private boolean inUse(long root, Block keyBlock) {
    byte[] key = keyBlock.get(0, keyBlock.size());
    long reference = Link.reference(root);
    for (int level = Link.tag(root); ; level--) {
      Block node = memory.read(reference, level);
      int slot = Node.search(memory, node, key);
      if (slot >= 0 && Node.keyBlock(node, slot) == keyBlock.reference()) {
        return true;
      }
      if (level == 0) {
        return false;
      }
      reference = Node.child(node, slot < 0 ? ~slot - 1 : slot);
    }
  }
}
