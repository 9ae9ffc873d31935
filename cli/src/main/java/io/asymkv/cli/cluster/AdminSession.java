package io.asymkv.cli.cluster;

import io.asymkv.cluster.CuratorMetadataStore;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.host.Host;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.tcp.TcpOutbound;
import io.asymkv.trust.Trust;
import java.util.function.Function;

/** An {@link Admin} on a ZooKeeper session of its own, which ends when this is closed. */
public record AdminSession(Admin admin, MetadataStore records) implements AutoCloseable {
  /** Reaches each node at the address that a function picks from its record. */
  public static AdminSession open(
      StoreUrl cluster, Trust trust, Function<NodeRecord, Address> address) {
    MetadataStore records =
        new CuratorMetadataStore(cluster, CuratorMetadataStore.VISITOR_NANOS, trust);
    return new AdminSession(
        new Admin(Host.SYSTEM, records, TcpOutbound.network(trust), address), records);
  }

  @Override
  public void close() {
    records.close();
  }
}
