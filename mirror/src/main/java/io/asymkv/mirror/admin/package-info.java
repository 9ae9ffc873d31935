/**
 * What an operator does to a cluster: forming it, looking at it, moving copies, and recovering it
 * by hand.
 */
@NullMarked
package io.asymkv.mirror.admin;

import org.jspecify.annotations.NullMarked;
