package io.asymkv;

import java.util.List;

/**
 * What {@link Store#check} found.
 *
 * @param entries the entries in all indexes, with expired ones that still await removal
 * @param allocatedBytes the size of all blocks that the allocator has handed out
 * @param leakedBytes the part of them that nothing refers to
 * @param poolBytes the size of the data area, with its free space
 * @param problems each fault with its place, up to 100 of them
 */
public record CheckReport(
    int tables,
    long entries,
    long allocatedBytes,
    long leakedBytes,
    long poolBytes,
    List<String> problems) {
  /** Whether nothing is damaged and nothing has leaked. */
  public boolean isSound() {
    return problems.isEmpty();
  }
}
