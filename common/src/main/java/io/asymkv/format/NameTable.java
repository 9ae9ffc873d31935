package io.asymkv.format;

import java.util.Collections;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A pool's names, each bound to a few bytes that only front-ends understand. It is immutable.
 *
 * @param version the mem-log position at the end of the fold record that last changed it
 */
public record NameTable(long version, SortedMap<String, byte[]> names) {
  public static final NameTable EMPTY = new NameTable(0, Collections.emptySortedMap());

  /** The most that a name and its value may have together. */
  public static final int BINDING_BYTES = 1024;

  /** Returns the name table after some bindings, of which an empty one removes its name. */
  public NameTable with(Map<String, byte[]> bindings, long newVersion) {
    if (bindings.isEmpty()) {
      return this;
    }
    SortedMap<String, byte[]> next = new TreeMap<>(names);
    next.putAll(bindings);
    next.values().removeIf(value -> value.length == 0);
    return new NameTable(newVersion, Collections.unmodifiableSortedMap(next));
  }

  public void encode(Encoder out) {
    out.putLong(version);
    out.putList(names.entrySet(), name -> out.putText(name.getKey()).putBytes(name.getValue()));
  }

  public static NameTable decode(Decoder in) {
    long version = in.getLong();
    SortedMap<String, byte[]> names = new TreeMap<>();
    for (int left = in.getInt(); left > 0; left--) {
      names.put(in.getText(), in.getBytes());
    }
    return new NameTable(version, Collections.unmodifiableSortedMap(names));
  }
}
