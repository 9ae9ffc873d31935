package io.asymkv.cli.store;

import io.asymkv.KeyRange;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "count", description = "Prints the number of keys.")
public final class CountCommand extends StoreCommand {
  @Mixin private RangeOptions keys;
  @Mixin private TableOption table;

  @Override
  public Exit run(Console console) {
    KeyRange range = keys.range();
    return withStore(
        store -> {
          long count = table.find(store).map(found -> found.count(range)).orElse(0L);
          console.out().line(Long.toString(count));
        });
  }
}
