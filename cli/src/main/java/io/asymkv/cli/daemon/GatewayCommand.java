package io.asymkv.cli.daemon;

import io.asymkv.Store;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.monitor.MonitoredGateway;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.frontend.sdk.Client;
import io.asymkv.gateway.Gateway;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "gateway", description = "Serves the Redis protocol.", footer = Daemon.FOOTER)
public final class GatewayCommand extends Daemon {
  private static final int DEFAULT_PORT = 6379;

  @Option(
      names = "--store",
      paramLabel = "URL",
      defaultValue = "file:asymkv-data",
      description = "The store to serve. Default: file:asymkv-data.")
  private String url;

  @Option(
      names = "--table",
      paramLabel = "NAME",
      defaultValue = "default",
      description = "The table of database 0. Default: default.")
  private String table;

  @Mixin private ListenOptions listen;

  @Override
  protected Service start(Console console) throws IOException {
    Trust trust = security().trust();
    String secret = trust.secret() == null ? null : trust.secret().reveal();
    Address address = listen.address(DEFAULT_PORT, security());
    InetSocketAddress resolved = address.resolve();
    Store store = Client.connect(url, trust);
    try {
      Gateway gateway = Gateway.start(store, table, resolved, secret, trust.serving());
      return new Service(
          (trust.serving() == null ? "redis://" : "rediss://")
              + new Address(address.host(), gateway.address().getPort()),
          // It outlasts the store's outages, and tells its clients of them.
          new CompletableFuture<>(),
          () -> {
            try (store) {
              gateway.close();
            }
          },
          () -> new MonitoredGateway(gateway, store, StoreUrl.parse(url), trust));
    } catch (RuntimeException e) {
      store.close();
      throw e;
    }
  }
}
