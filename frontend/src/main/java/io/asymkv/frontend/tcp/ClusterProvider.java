package io.asymkv.frontend.tcp;

import io.asymkv.cluster.ClusterRoutes;
import io.asymkv.cluster.CuratorMetadataStore;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.ZooKeeperLibraries;
import io.asymkv.fabric.Dialer;
import io.asymkv.fabric.Routes;
import io.asymkv.fabric.RoutesProvider;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.host.Host;
import io.asymkv.trust.Trust;

/** Serves {@code zk://HOST:PORT/NAME}: a cluster, whose primaries ZooKeeper names. */
public final class ClusterProvider implements RoutesProvider {
  @Override
  public String scheme() {
    return "zk";
  }

  @Override
  public Routes open(StoreUrl url, Trust trust) {
    ZooKeeperLibraries.require();
    Dialer dialer = Dialer.of(url.fabric(), TcpFabric.dialer(trust));
    MetadataStore records =
        new CuratorMetadataStore(url, CuratorMetadataStore.VISITOR_NANOS, trust);
    return new ClusterRoutes(
        Host.SYSTEM, records, dialer, node -> node.addressFor(url), url.timeout().toNanos());
  }
}
