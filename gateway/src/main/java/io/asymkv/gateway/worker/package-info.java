/** The threads that run commands against the store, so that no event loop waits for it. */
@NullMarked
package io.asymkv.gateway.worker;

import org.jspecify.annotations.NullMarked;
