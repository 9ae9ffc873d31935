/**
 * What a front-end knows of a partition: the indexes as of one replay, the overlay of later writes,
 * and the cache. It is told of changes, and makes no call itself.
 */
@NullMarked
package io.asymkv.frontend.local;

import org.jspecify.annotations.NullMarked;
