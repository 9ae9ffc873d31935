package io.asymkv.frontend.sdk;

import io.asymkv.frontend.read.ScanPage;
import io.asymkv.frontend.read.ScanRange;
import io.asymkv.frontend.write.OpenWrites;
import io.asymkv.frontend.write.Writer;
import io.asymkv.structure.Index;
import java.util.List;
import java.util.function.BiFunction;

/**
 * Reads a scan's pages so that they show this front-end's earlier writes. Only a page that covers
 * one of those waits for them, or every scan would wait for each flush of its table.
 */
final class PagesAfterWrites implements BiFunction<ScanRange, Integer, ScanPage> {
  private final Writer writer;
  private final Index index;
  private final BiFunction<ScanRange, Integer, ScanPage> reader;
  private final OpenWrites open;
  private List<byte[]> openKeys = List.of();

  PagesAfterWrites(
      Writer writer, long table, Index index, BiFunction<ScanRange, Integer, ScanPage> reader) {
    this.writer = writer;
    this.index = index;
    this.reader = reader;
    this.open = writer.openWrites(table);
    if (open.keys() == null) {
      writer.awaitWrites(open);
    } else {
      openKeys = open.keys();
    }
  }

  @Override
  public ScanPage apply(ScanRange range, Integer size) {
    ScanPage page = reader.apply(range, size);
    ScanRange rest = page.rest();
    for (byte[] key : openKeys) {
      if (range.contains(key, index) && (rest == null || !rest.contains(key, index))) {
        writer.awaitWrites(open);
        openKeys = List.of();
        return reader.apply(range, size);
      }
    }
    return page;
  }
}
