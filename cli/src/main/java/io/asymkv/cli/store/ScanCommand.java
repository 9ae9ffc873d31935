package io.asymkv.cli.store;

import io.asymkv.KeyRange;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Output;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "scan", description = "Prints keys and values in byte order, a line for each.")
public final class ScanCommand extends StoreCommand {
  @Option(names = "--limit", paramLabel = "N", description = "At most this many keys.")
  private long limit = Long.MAX_VALUE;

  @Option(names = "--reverse", description = "The same keys, from the highest to the lowest.")
  private boolean reverse;

  @Mixin private RangeOptions keys;
  @Mixin private TableOption table;

  @Override
  public Exit run(Console console) {
    KeyRange range = (reverse ? keys.range().reversed() : keys.range()).limit(limit);
    Output out = console.out();
    return withStore(
        store -> table.forEach(store, range, entry -> out.fields(entry.key(), entry.value())));
  }
}
