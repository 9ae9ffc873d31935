/** Tables as they are stored: their entries in the name table, cells and large values. */
@NullMarked
package io.asymkv.frontend.table;

import org.jspecify.annotations.NullMarked;
