/** What each command means, and a client session's state. Nothing here waits or starts a thread. */
@NullMarked
package io.asymkv.gateway.command;

import org.jspecify.annotations.NullMarked;
