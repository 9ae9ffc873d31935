package io.asymkv.cli.store;

import static io.asymkv.cli.console.Escapes.quote;

import io.asymkv.cli.console.Exit;
import io.asymkv.format.Limits;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The subcommands that work on one key. */
public final class KeyCommands {
  private KeyCommands() {}

  @Command(name = "put", description = "Sets a key's value, durably.")
  static Exit put(
      @Mixin StoreContext context,
      @Parameters(index = "0", paramLabel = "KEY", description = "The key.") String key,
      @Parameters(
              index = "1",
              arity = "0..1",
              paramLabel = "VALUE",
              description = "The value. Default: all of standard input.")
          @Nullable String value,
      @Option(
              names = "--ttl",
              paramLabel = "TIME",
              description =
                  "Makes the key expire after this long, such as 500ms, 10s, 5m, 2h or 7d.")
          @Nullable Duration timeToLive,
      @Mixin TableOption table,
      @Mixin EscapeOption escapes)
      throws IOException {
    byte[] keyBytes = escapes.bytes(key);
    Limits.checkKey(keyBytes);
    byte[] valueBytes = value == null ? context.readValue() : escapes.bytes(value);
    return context.withStore(
        store -> {
          if (timeToLive == null) {
            table.findOrCreate(store).put(keyBytes, valueBytes);
          } else {
            table.findOrCreate(store).put(keyBytes, valueBytes, timeToLive);
          }
        });
  }

  @Command(name = "get", description = "Prints a key's value as it is.")
  static Exit get(
      @Mixin StoreContext context,
      @Parameters(paramLabel = "KEY", description = "The key. If it is absent, the exit code is 1.")
          String key,
      @Mixin TableOption table,
      @Mixin EscapeOption escapes) {
    byte[] keyBytes = escapes.bytes(key);
    String absent = "There is no key " + quote(key) + " in table " + quote(table.name()) + ".";
    return context.printValue(
        store -> table.find(store).flatMap(found -> Optional.ofNullable(found.get(keyBytes))),
        absent);
  }

  @Command(name = "delete", description = "Removes a key, if it is there.")
  static Exit delete(
      @Mixin StoreContext context,
      @Parameters(paramLabel = "KEY", description = "The key.") String key,
      @Mixin TableOption table,
      @Mixin EscapeOption escapes) {
    byte[] keyBytes = escapes.bytes(key);
    return context.withStore(store -> table.find(store).ifPresent(found -> found.delete(keyBytes)));
  }

  @Command(name = "increment", description = "Adds to a decimal number, and prints the sum.")
  static Exit increment(
      @Mixin StoreContext context,
      @Parameters(
              index = "0",
              paramLabel = "KEY",
              description = "The key. If absent, it counts as 0.")
          String key,
      @Parameters(
              index = "1",
              arity = "0..1",
              paramLabel = "DELTA",
              defaultValue = "1",
              description = "What to add, which may be negative. Default: 1.")
          long delta,
      @Mixin TableOption table,
      @Mixin EscapeOption escapes) {
    byte[] keyBytes = escapes.bytes(key);
    Limits.checkKey(keyBytes);
    return context.printNumber(store -> table.findOrCreate(store).increment(keyBytes, delta));
  }
}
