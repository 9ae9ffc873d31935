package io.asymkv.sim;

import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Routes;
import io.asymkv.format.Release;
import java.io.IOException;

/**
 * Makes a front-end take its read lease as release 1 does: within the lease grant, and with no
 * notices. So both ends run their code for the other's being that release.
 */
record ReleaseOneRoutes(Routes routes) implements Routes {
  private static final PlantedBug OLDER =
      new PlantedBug() {
        @Override
        Reply call(Fabric fabric, Request request, long patienceNanos) throws IOException {
          Request sent =
              request instanceof Request.Renew r
                  ? new Request.Renew(r.seen(), r.await(), r.folds(), true)
                  : request;
          Reply reply = fabric.call(sent, patienceNanos);
          return reply instanceof Reply.Welcome w
              ? new Reply.Welcome(
                  w.store(),
                  w.epoch(),
                  w.leaseNanos(),
                  w.maxRecordBytes(),
                  w.maxFoldBytes(),
                  Release.FIRST,
                  w.level())
              : reply;
        }
      };

  @Override
  public int partitions() {
    return routes.partitions();
  }

  @Override
  public Fabric connect(int partition, long timeoutNanos) throws IOException {
    return OLDER.wrap(routes.connect(partition, timeoutNanos));
  }

  @Override
  public boolean leadsTo(long store) {
    return routes.leadsTo(store);
  }

  @Override
  public void close() {
    routes.close();
  }
}
