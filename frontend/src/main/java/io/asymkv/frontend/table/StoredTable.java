package io.asymkv.frontend.table;

import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.format.NameTable;
import io.asymkv.structure.Index;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A table's entry in the name table, under the name {@code table/ID}.
 *
 * <pre>
 * id(8) name kind anchor(8) earliestDeadline(8) dropped(1)      texts after their length(4)
 * </pre>
 *
 * @param earliestDeadline no entry in the index has an earlier one
 * @param dropped whether it is only there until its blocks have been freed
 */
public record StoredTable(TableInfo info, long anchor, long earliestDeadline, boolean dropped) {
  private static final String PREFIX = "table/";

  /** All tables in a name table, by id. */
  public static SortedMap<Long, StoredTable> allIn(NameTable nameTable) {
    SortedMap<Long, StoredTable> tables = new TreeMap<>();
    nameTable
        .names()
        .forEach(
            (name, value) -> {
              if (name.startsWith(PREFIX)) {
                Decoder in = new Decoder(value);
                TableInfo info = new TableInfo(in.getLong(), in.getText(), in.getText());
                tables.put(
                    info.id(), new StoredTable(info, in.getLong(), in.getLong(), in.getBoolean()));
              }
            });
    return tables;
  }

  public String boundName() {
    return PREFIX + info.id();
  }

  public byte[] encode() {
    Encoder out = new Encoder(64).putLong(info.id()).putText(info.name()).putText(info.kind());
    return out.putLong(anchor).putLong(earliestDeadline).putBoolean(dropped).finish();
  }

  public Index index() {
    return Kinds.named(info.kind());
  }

  public StoredTable withEarliestDeadline(long deadline) {
    return new StoredTable(info, anchor, deadline, dropped);
  }

  public StoredTable asDropped() {
    return new StoredTable(info, anchor, earliestDeadline, true);
  }
}
