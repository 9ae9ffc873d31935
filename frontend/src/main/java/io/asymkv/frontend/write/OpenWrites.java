package io.asymkv.frontend.write;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A front-end's writes to one table that had no outcome at some instant. Others may see them
 * already, so a read that begins later must not pass over their keys until they have one.
 *
 * @param ticket the last of them, or 0 if there were none
 * @param keys null if they are too many to list, or not all single puts and deletes
 */
public record OpenWrites(long ticket, @Nullable List<byte[]> keys) {
  static final OpenWrites NONE = new OpenWrites(0, List.of());
  static final int MOST_KEYS = 64;
}
