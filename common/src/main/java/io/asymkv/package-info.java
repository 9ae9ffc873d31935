/**
 * The SDK. Start at {@link io.asymkv.Store#connect}.
 *
 * <p>This package, {@link io.asymkv.structure} and {@link io.asymkv.micrometer} are public and stay
 * compatible. All others are internal. Of their interfaces, only {@link io.asymkv.Codec} and {@link
 * io.asymkv.structure.Index} are for you to implement: the others may gain methods.
 */
@NullMarked
package io.asymkv;

import org.jspecify.annotations.NullMarked;
