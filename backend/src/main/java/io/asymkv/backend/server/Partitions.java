package io.asymkv.backend.server;

import io.asymkv.backend.primary.Primary;
import org.jspecify.annotations.Nullable;

/** The primaries that a node serves just now. */
public interface Partitions {
  /** Returns a partition's primary, or null if this node is not that. It must not block. */
  @Nullable Primary primaryOf(int partition);
}
