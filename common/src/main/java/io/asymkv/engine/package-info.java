/**
 * What the SDK's public classes ask of the front-end's jar. The SDK's package depends on this one,
 * so its types appear here only as type parameters.
 */
@NullMarked
package io.asymkv.engine;

import org.jspecify.annotations.NullMarked;
