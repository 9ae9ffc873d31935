package io.asymkv.frontend.read;

import io.asymkv.Entry;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The next entries of a scan, as of one instant.
 *
 * @param entries none if only the keys were counted
 * @param rest null if the scan is over. It may go on after a page with no entries.
 */
public record ScanPage(List<Entry> entries, int count, @Nullable ScanRange rest) {}
