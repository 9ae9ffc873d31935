/**
 * How a front-end talks to a back-end: the requests, the replies, their form on a connection, and
 * the seam behind which each transport sits.
 */
@NullMarked
package io.asymkv.fabric;

import org.jspecify.annotations.NullMarked;
