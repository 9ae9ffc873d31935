/** Reading: from the overlay, the cache and the pool, and making sure the answer is current. */
@NullMarked
package io.asymkv.frontend.read;

import org.jspecify.annotations.NullMarked;
