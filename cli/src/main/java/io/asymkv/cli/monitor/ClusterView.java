package io.asymkv.cli.monitor;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.fasterxml.jackson.core.JsonGenerator;
import io.asymkv.cli.cluster.AdminSession;
import io.asymkv.cli.cluster.StatusJson;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.mirror.admin.Status;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.util.function.Function;
import java.util.function.Supplier;

/** The status page's picture of all nodes and partitions, the same as in {@code asymkv status}. */
final class ClusterView implements Monitored {
  private final Polled<Status> status;
  private final Runnable release;

  ClusterView(Supplier<Status> look, Runnable release) {
    this.status = new Polled<>(look);
    this.release = release;
  }

  /** Asks ZooKeeper, and each node at one of its addresses. */
  static ClusterView of(StoreUrl cluster, Trust trust, Function<NodeRecord, Address> address) {
    AdminSession session = AdminSession.open(cluster, trust, address);
    return new ClusterView(() -> session.admin().status(false), session::close);
  }

  @Override
  public void describe(JsonGenerator json) throws IOException {
    Polled.Result<Status> found = status.get();
    json.writeStringField("problem", found.problem());
    json.writeNumberField("sampledAt", NANOSECONDS.toMillis(found.atNanos()));
    if (found.value() != null) {
      StatusJson.writeFields(found.value(), json);
    }
  }

  @Override
  public void close() {
    release.run();
  }
}
