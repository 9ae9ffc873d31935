package io.asymkv.bench.subject;

import io.asymkv.Cursor;
import io.asymkv.KeyRange;
import io.asymkv.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A {@link Session} on a table of AsymKV. */
public record TableSession(Table table) implements Session {
  @Override
  public byte @Nullable [] get(byte[] key) {
    return table.get(key);
  }

  @Override
  public void put(byte[] key, byte[] value) {
    table.put(key, value);
  }

  @Override
  public void pipeline(List<Pair> puts) {
    List<CompletableFuture<Void>> started = new ArrayList<>(puts.size());
    puts.forEach(put -> started.add(table.putAsync(put.key(), put.value())));
    started.reversed().forEach(CompletableFuture::join);
  }

  @Override
  public void delete(byte[] key) {
    table.delete(key);
  }

  @Override
  public long increment(byte[] key) {
    return table.increment(key, 1);
  }

  @Override
  public List<byte[]> scan(byte[] start, int count) {
    List<byte[]> values = new ArrayList<>(count);
    try (Cursor entries = table.scan(KeyRange.atLeast(start).limit(count))) {
      entries.forEach(entry -> values.add(entry.value()));
    }
    return values;
  }
}
