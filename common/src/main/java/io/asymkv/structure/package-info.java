/**
 * What it takes to write a kind of table: an {@link io.asymkv.structure.Index} on {@link
 * io.asymkv.structure.Memory}. Caching, batching, checksums, recovery and replication come with the
 * memory. This package touches nothing but the SDK's errors.
 */
@NullMarked
package io.asymkv.structure;

import org.jspecify.annotations.NullMarked;
