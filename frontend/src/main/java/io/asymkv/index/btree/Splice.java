package io.asymkv.index.btree;

import org.jspecify.annotations.Nullable;

/**
 * A change to a node: from {@code slot} on, {@code removed} entries give way to one entry, or to
 * none. Of several for one slot, only the last removes any.
 */
record Splice(int slot, int removed, @Nullable Item added) {}
