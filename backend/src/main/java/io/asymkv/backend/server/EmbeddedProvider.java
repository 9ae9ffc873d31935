package io.asymkv.backend.server;

import io.asymkv.InvalidRequestException;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.fabric.Routes;
import io.asymkv.fabric.RoutesProvider;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.format.Release;
import io.asymkv.host.Signal;
import io.asymkv.trust.Trust;
import java.nio.file.Path;

/** Serves {@code file:DIR} with a back-end inside this process. */
public final class EmbeddedProvider implements RoutesProvider {
  @Override
  public String scheme() {
    return "file";
  }

  @Override
  public Routes open(StoreUrl url, Trust trust) {
    if (!url.fabric().equals("tcp")) {
      throw new InvalidRequestException(
          "A file: store runs in this process, and needs no fabric. Leave the option out.");
    }
    Path directory = Path.of(url.location());
    return LonePartition.open(
        directory, DataGrowth.LARGEST_LIMIT_BYTES, Signal.FOREVER, Release.CURRENT.level());
  }
}
