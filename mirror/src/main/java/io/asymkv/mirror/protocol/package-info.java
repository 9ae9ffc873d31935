/** What nodes say to each other, and the seams behind which their connections sit. */
@NullMarked
package io.asymkv.mirror.protocol;

import org.jspecify.annotations.NullMarked;
