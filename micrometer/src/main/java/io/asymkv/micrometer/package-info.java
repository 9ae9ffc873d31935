/** Reports a store's metrics to Micrometer. Nothing else in the SDK needs that library. */
@NullMarked
package io.asymkv.micrometer;

import org.jspecify.annotations.NullMarked;
