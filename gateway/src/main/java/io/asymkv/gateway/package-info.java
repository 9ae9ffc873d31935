/**
 * The Redis protocol on top of the public SDK. This package owns the listener and the connections.
 * A request goes from {@code resp} through {@code command} and {@code worker} to {@code keyspace}.
 */
@NullMarked
package io.asymkv.gateway;

import org.jspecify.annotations.NullMarked;
