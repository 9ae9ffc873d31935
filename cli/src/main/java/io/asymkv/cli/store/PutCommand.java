package io.asymkv.cli.store;

import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.format.Limits;
import io.asymkv.format.Sizes;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "put", description = "Sets a key's value, durably.")
public final class PutCommand extends StoreCommand {
  @Parameters(index = "0", paramLabel = "KEY", description = "The key.")
  private String key;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "VALUE",
      description = "The value. Default: all of standard input.")
  private @Nullable String value;

  @Option(
      names = "--ttl",
      paramLabel = "TIME",
      description = "Makes the key expire after this long, such as 500ms, 10s, 5m, 2h or 7d.")
  private @Nullable Duration timeToLive;

  @Mixin private TableOption table;
  @Mixin private EscapeOption escapes;

  @Override
  public Exit run(Console console) throws IOException {
    byte[] keyBytes = escapes.bytes(key);
    Limits.checkKey(keyBytes);
    byte[] valueBytes = value == null ? readValue(console.in()) : escapes.bytes(value);
    return withStore(
        store -> {
          if (timeToLive == null) {
            table.findOrCreate(store).put(keyBytes, valueBytes);
          } else {
            table.findOrCreate(store).put(keyBytes, valueBytes, timeToLive);
          }
        });
  }

  static byte[] readValue(InputStream in) throws IOException {
    byte[] value = in.readNBytes(Limits.VALUE_BYTES + 1);
    if (value.length > Limits.VALUE_BYTES) {
      throw new CommandException(
          Exit.FAILED,
          "The value is over the limit of "
              + Sizes.formatBytes(Limits.VALUE_BYTES)
              + ". Split it into several.");
    }
    return value;
  }
}
