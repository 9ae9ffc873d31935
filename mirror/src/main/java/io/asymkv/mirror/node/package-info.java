/** A node: its registration, and for each partition the machine that decides on its copy's role. */
@NullMarked
package io.asymkv.mirror.node;

import org.jspecify.annotations.NullMarked;
