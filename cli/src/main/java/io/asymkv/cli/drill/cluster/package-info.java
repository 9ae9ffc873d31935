/** A throw-away cluster of real processes, and the faults that can be done to it. */
@NullMarked
package io.asymkv.cli.drill.cluster;

import org.jspecify.annotations.NullMarked;
