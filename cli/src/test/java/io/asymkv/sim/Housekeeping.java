package io.asymkv.sim;

import static io.asymkv.sim.Values.bytesOf;
import static io.asymkv.sim.Values.key;

import io.asymkv.CheckReport;
import io.asymkv.InvalidRequestException;
import io.asymkv.NoSuchTableException;
import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.structure.Index;
import java.util.List;
import java.util.ServiceLoader;

/** Creates, fills and drops a table that all front-ends fight over, and runs checks under load. */
record Housekeeping(Workload.Context context) implements Workload {
  /** Every kind of table that is registered. */
  static final List<String> KINDS =
      ServiceLoader.load(Index.class, Index.class.getClassLoader()).stream()
          .map(index -> index.get().kind())
          .toList();

  private static final String NAME = "scratch";

  @Override
  public void write(Session session) {
    Simulation sim = context.sim();
    Store store = session.store();
    Table table = store.findTable(NAME).orElseGet(() -> create(store));
    String value = context.values().next(context.sizes().valueBytes(sim));
    try {
      table.put(key(value), bytesOf(value));
      if (!value.equals(Values.nameOf(table.get(key(value))))) {
        throw new AssertionError("A table that still exists has lost " + value + ".");
      }
      if (sim.oneIn(3)) {
        store.dropTable(NAME);
        table.get(key(value));
        // A front-end that is still spreading the table may give a partition its share back.
        if (store.partitions() == 1) {
          throw new AssertionError("A dropped table can still be read.");
        }
      }
    } catch (NoSuchTableException e) {
      sim.log(e::getMessage);
    }
  }

  private Table create(Store store) {
    try {
      return store.createTable(NAME, context.sim().pickFrom(KINDS));
    } catch (InvalidRequestException anotherKindWon) {
      return store.table(NAME);
    }
  }

  @Override
  public void read(Session session) {
    if (context.sim().oneIn(4)) {
      CheckReport report = session.store().check();
      // While no mirror is in reach, a damaged block cannot be mended.
      if (report.problems().stream().noneMatch(context.sim()::expects)) {
        requireSound(report);
      }
    }
  }

  @Override
  public void audit(Session session) {
    requireSound(session.store());
  }

  static CheckReport requireSound(Store store) {
    return requireSound(store.check());
  }

  private static CheckReport requireSound(CheckReport report) {
    if (!report.isSound() || report.leakedBytes() != 0) {
      throw new AssertionError("The check fails: " + report);
    }
    return report;
  }
}
