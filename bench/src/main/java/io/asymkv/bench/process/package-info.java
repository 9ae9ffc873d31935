/** The directory and the processes of one run, which it takes away however the run ends. */
@NullMarked
package io.asymkv.bench.process;

import org.jspecify.annotations.NullMarked;
