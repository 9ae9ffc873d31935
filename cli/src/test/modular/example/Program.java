package example;

import io.asymkv.Codec;
import io.asymkv.DirectStore;
import io.asymkv.Store;
import io.asymkv.TypedTable;
import java.nio.file.Path;

/** Writes to each store, named by a URL or by the path of a direct one, and prints what it reads. */
final class Program {
  public static void main(String[] stores) {
    for (String name : stores) {
      if (name.startsWith("/")) {
        try (DirectStore store = DirectStore.open(Path.of(name), "roart")) {
          store.put(new byte[1], "direct".getBytes());
          System.out.println(new String(store.get(new byte[1])));
        }
      } else {
        try (Store store = Store.connect(name)) {
          TypedTable<String, String> table =
              store.createTable("own", "sorted-list").as(Codec.STRING, Codec.STRING);
          table.put("scheme", name.substring(0, name.indexOf(':')));
          System.out.println(table.get("scheme"));
        }
      }
    }
  }
}
