/** A front-end's connections to a primary: deadlines, reconnection, and the lease. */
@NullMarked
package io.asymkv.frontend.connection;

import org.jspecify.annotations.NullMarked;
