package io.asymkv.cli.drill.clients;

import io.asymkv.Codec;
import io.asymkv.Store;
import io.asymkv.TypedTable;
import io.asymkv.cli.history.Action;

/** A front-end in this process. */
record LocalFrontEnd(Store store, TypedTable<String, String> table) implements FrontEnd {
  LocalFrontEnd(Store store, String table) {
    this(store, store.table(table).as(Codec.STRING, Codec.STRING));
  }

  @Override
  public Action call(String key, Action request) {
    return switch (request) {
      case Action.Get _ -> new Action.Get(table.get(key));
      case Action.Put(String value) -> {
        if (value == null) {
          table.delete(key);
        } else {
          table.put(key, value);
        }
        yield request;
      }
      case Action.CompareAndSet(String expected, String value, boolean _) ->
          new Action.CompareAndSet(expected, value, table.compareAndSet(key, expected, value));
      case Action.Increment(long delta, long _) ->
          new Action.Increment(delta, table.increment(key, delta));
    };
  }

  @Override
  public boolean isExclusive() {
    return store.statistics().isExclusive();
  }
}
