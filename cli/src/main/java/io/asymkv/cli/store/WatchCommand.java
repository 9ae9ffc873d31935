package io.asymkv.cli.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.Change;
import io.asymkv.PositionLostException;
import io.asymkv.Table;
import io.asymkv.Watch;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Output;
import io.asymkv.cli.console.Subcommand;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "watch",
    description = "Prints changes as they are committed, a line for each.",
    footer = "%nA line has a position, 'put' or 'delete', the key, and the value of a put.")
public final class WatchCommand implements Subcommand {
  /** How often an idle watch looks whether anybody still reads its output. */
  private static final Duration IDLE = Duration.ofMillis(250);

  @Mixin private StoreContext context;

  @Option(
      names = "--prefix",
      paramLabel = "PREFIX",
      description = "Only keys that begin with this.")
  private String prefix = "";

  @Option(
      names = "--after",
      paramLabel = "POSITION",
      description = "Goes on after the line that had this position. Default: from now on.")
  private @Nullable String position;

  @Option(names = "--limit", paramLabel = "N", description = "Ends after this many changes.")
  private long limit = Long.MAX_VALUE;

  @Mixin private TableOption table;
  @Mixin private EscapeOption escapes;

  @Override
  public Exit run(Console console) {
    byte[] prefixBytes = escapes.bytes(prefix);
    if (limit < 0) {
      throw new CommandException(Exit.USAGE, "--limit cannot be negative, but is " + limit + ".");
    }
    return context.withStore(
        store -> {
          Table watched = table.find(store).orElseThrow(() -> TableOption.missing(table.name()));
          try (Watch watch =
              position == null
                  ? watched.watch(prefixBytes)
                  : watched.watch(prefixBytes, position)) {
            console.tell("Watching from position " + watch.position());
            for (long printed = 0; printed < limit; printed++) {
              print(next(watch, console.out()), console.out());
            }
          } catch (PositionLostException e) {
            throw new CommandException(
                Exit.NO,
                "The position is lost: the log no longer holds the changes after it.\n"
                    + "Start a watch without --after, then read the data afresh with 'scan'.",
                e);
          }
        });
  }

  private static Change next(Watch watch, Output out) {
    Change change;
    while ((change = watch.poll(IDLE)) == null) {
      out.requireReader();
    }
    return change;
  }

  private static void print(Change change, Output out) {
    byte[] position = change.position().getBytes(UTF_8);
    byte[] value = change.value();
    if (value == null) {
      out.fields(position, "delete".getBytes(UTF_8), change.key());
    } else {
      out.fields(position, "put".getBytes(UTF_8), change.key(), value);
    }
    out.flush();
  }
}
