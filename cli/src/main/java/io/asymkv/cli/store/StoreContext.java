package io.asymkv.cli.store;

import io.asymkv.Store;
import io.asymkv.StoreException;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Output;
import io.asymkv.cli.console.TrustOptions;
import io.asymkv.format.Limits;
import io.asymkv.format.Sizes;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import picocli.CommandLine.IFactory;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * The connection options and the console of a subcommand that reaches a store. The subcommand
 * checks its arguments first, and then connects. A picocli mixin.
 */
public final class StoreContext {
  @Option(
      names = "--store",
      paramLabel = "URL",
      defaultValue = "file:asymkv-data",
      description =
          "file:DIR, tcp://HOST:PORT or zk://HOST:PORT/NAME. Default: ASYMKV_STORE, or file:asymkv-data.")
  private String url;

  @Mixin private TrustOptions trust;

  private final Console console;
  private volatile boolean signalled;

  private StoreContext(Console console) {
    this.console = console;
  }

  /** Makes picocli's objects, and gives this mixin the console. */
  public static IFactory factory(Console console) {
    IFactory others = TrustOptions.factory(console.environment());
    return new IFactory() {
      @Override
      public <K> K create(Class<K> type) throws Exception {
        return type == StoreContext.class
            ? type.cast(new StoreContext(console))
            : others.create(type);
      }
    };
  }

  Output out() {
    return console.out();
  }

  /** Reads all of standard input. */
  byte[] readValue() throws IOException {
    byte[] value = console.in().readNBytes(Limits.VALUE_BYTES + 1);
    if (value.length > Limits.VALUE_BYTES) {
      String limit = Sizes.formatBytes(Limits.VALUE_BYTES);
      throw new CommandException(
          Exit.FAILED, "The value is over the limit of " + limit + ". Split it into several.");
    }
    return value;
  }

  /** Prints bytes as they are, with a newline only on a terminal, or says that there were none. */
  Exit printValue(Function<Store, Optional<byte[]>> read, String ifAbsent) {
    return askStore(
        store -> {
          byte[] value = read.apply(store).orElse(null);
          if (value == null) {
            console.tell(ifAbsent);
            return Exit.NO;
          }
          out().write(value);
          if (out().isTerminal()) {
            out().write('\n');
          }
          return Exit.DONE;
        });
  }

  Exit printNumber(ToLongFunction<Store> work) {
    return withStore(store -> out().line(Long.toString(work.applyAsLong(store))));
  }

  /** Connects, does the work, and closes. */
  Exit withStore(Consumer<Store> work) {
    return askStore(
        store -> {
          work.accept(store);
          return Exit.DONE;
        });
  }

  /** The same, for work whose answer may be a plain no. */
  Exit askStore(Function<Store, Exit> work) {
    try (Store store = trust.connect(url)) {
      // Closing on Ctrl-C spares other front-ends the wait for this one's lease.
      Thread onSignal =
          new Thread(
              () -> {
                signalled = true;
                store.close();
              },
              "asymkv-signal");
      Runtime.getRuntime().addShutdownHook(onSignal);
      try {
        return work.apply(store);
      } catch (StoreException e) {
        if (signalled) {
          return Exit.FAILED;
        }
        throw e;
      } finally {
        forget(onSignal);
      }
    }
  }

  private void forget(Thread hook) {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException alreadyRunning) {
      signalled = true;
    }
  }
}
