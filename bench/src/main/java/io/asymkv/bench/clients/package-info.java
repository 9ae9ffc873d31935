/** The rows of {@code compare} whose clients are processes of their own, for every store alike. */
@NullMarked
package io.asymkv.bench.clients;

import org.jspecify.annotations.NullMarked;
