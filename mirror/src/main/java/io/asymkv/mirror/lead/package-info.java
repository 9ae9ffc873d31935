/**
 * The leader's side of a partition, for one epoch: its lease, the senders to its mirrors, the
 * in-sync set, and the repair of blocks.
 */
@NullMarked
package io.asymkv.mirror.lead;

import org.jspecify.annotations.NullMarked;
