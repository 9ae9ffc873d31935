package io.asymkv.cli.store;

import io.asymkv.Store;
import io.asymkv.StoreException;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Subcommand;
import io.asymkv.cli.console.TrustOptions;
import java.util.function.Consumer;
import java.util.function.Function;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A subcommand that reaches a store. It checks its arguments first, and then connects. */
abstract class StoreCommand implements Subcommand {
  @Option(
      names = "--store",
      paramLabel = "URL",
      defaultValue = "file:asymkv-data",
      description =
          "file:DIR, tcp://HOST:PORT or zk://HOST:PORT/NAME. Default: ASYMKV_STORE, or file:asymkv-data.")
  private String url;

  @Mixin private TrustOptions trust;

  private volatile boolean signalled;

  /** Connects, does the work, and closes. */
  protected final Exit withStore(Consumer<Store> work) {
    return askStore(
        store -> {
          work.accept(store);
          return Exit.DONE;
        });
  }

  /** The same, for work whose answer may be a plain no. */
  protected final Exit askStore(Function<Store, Exit> work) {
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
