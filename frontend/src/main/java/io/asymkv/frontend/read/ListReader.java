package io.asymkv.frontend.read;

import static java.util.Objects.requireNonNull;

import io.asymkv.frontend.op.ListChange;
import io.asymkv.frontend.table.Kinds;
import io.asymkv.frontend.table.StoredTable;
import io.asymkv.frontend.table.TableInfo;
import io.asymkv.index.list.PagedList;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads a few items of a queue or a stack. The stored list, less what the overlay pops, has the
 * ordinals below a seam, and the overlay's pushes have those from there on.
 *
 * <p>An instance serves one try of one read.
 */
public final class ListReader {
  private static final int MAX_BYTES = 2 << 20;

  /** Which items are wanted. Fewer are read if they are large, but one at least. */
  public sealed interface Wanted {}

  /** The items that pops would get, in that order, after {@code skip} earlier pops. */
  public record Next(long skip, int count) implements Wanted {}

  /** The items from an ordinal on, or from the oldest if that one is gone. */
  public record From(long ordinal, int count) implements Wanted {}

  private final Memory memory;
  private final @Nullable PagedList stored;
  private final boolean stack;
  private final List<FoundEntry> logged = new ArrayList<>();
  private long first;
  private long seam;
  private long end;
  private long from;
  private long to;
  private boolean newestFirst;

  /** Reads the anchor, unless the list's creation has yet to be folded. */
  ListReader(TableInfo list, Memory memory, @Nullable StoredTable table) {
    this.memory = memory;
    this.stack = list.kind().equals(Kinds.STACK);
    this.stored = table == null ? null : new PagedList(memory, table.anchor());
    if (stored != null) {
      first = stored.first();
      seam = stored.end();
    }
  }

  /** Takes the overlay's share. The local state must hold still meanwhile. */
  void takeLogged(ListChange change, Wanted wanted) {
    first += change.oldestPopped();
    seam -= change.newestPopped();
    end = seam + change.pushed().size();
    switch (wanted) {
      case From(long ordinal, int count) -> forwardFrom(Math.max(first, ordinal), count);
      case Next(long skip, int count) when !stack -> forwardFrom(first + skip, count);
      case Next(long skip, int count) -> {
        to = end - skip;
        from = Math.max(first, to - count);
        newestFirst = true;
      }
    }
    for (long ordinal = Math.max(from, seam); ordinal < to; ordinal++) {
      logged.add(FoundEntry.of(change.pushed().get((int) (ordinal - seam))));
    }
  }

  private void forwardFrom(long ordinal, int count) {
    from = ordinal;
    to = Math.min(end, ordinal + count);
  }

  /** Adds the stored share, and fetches the values. */
  Items load() {
    List<FoundEntry> all = new ArrayList<>();
    if (stored != null) {
      stored.read(from, Math.min(to, seam), cell -> all.add(FoundEntry.of(new byte[0], cell)));
    }
    all.addAll(logged);
    List<FoundEntry> ordered = newestFirst ? all.reversed() : all;
    int count = 0;
    for (long bytes = 0; count < ordered.size() && bytes < MAX_BYTES; count++) {
      bytes += ordered.get(count).valueLength();
    }
    List<byte[]> values = new ArrayList<>(count);
    FoundEntry.loadAll(ordered.subList(0, count), memory)
        .forEach(entry -> values.add(requireNonNull(entry).value()));
    return new Items(values, first, end);
  }
}
