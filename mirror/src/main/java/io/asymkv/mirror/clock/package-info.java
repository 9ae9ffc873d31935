/** The time of day that a cluster agrees on. It touches only the host's clocks and ZooKeeper's. */
@NullMarked
package io.asymkv.mirror.clock;

import org.jspecify.annotations.NullMarked;
