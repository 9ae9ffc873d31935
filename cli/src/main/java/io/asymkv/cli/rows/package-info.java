/** The files of {@code import} and {@code export}: encodings, CSV, JSON Lines. Touches no store. */
@NullMarked
package io.asymkv.cli.rows;

import org.jspecify.annotations.NullMarked;
