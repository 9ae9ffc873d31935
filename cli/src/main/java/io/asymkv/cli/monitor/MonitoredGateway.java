package io.asymkv.cli.monitor;

import com.fasterxml.jackson.core.JsonGenerator;
import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.gateway.Gateway;
import io.asymkv.micrometer.StoreMetrics;
import io.asymkv.trust.Trust;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.util.List;

/**
 * A gateway, with the front-end inside it. It stays ready through its store's outages: all gateways
 * share those, and clients are better off with an error than with no gateway.
 */
public final class MonitoredGateway implements Monitored {
  private static final int SHOWN_TABLES = 200;

  private final Gateway gateway;
  private final Store store;
  private final Monitored cluster;
  private final Polled<List<Table>> tables;

  public MonitoredGateway(Gateway gateway, Store store, StoreUrl url, Trust trust) {
    this.gateway = gateway;
    this.store = store;
    boolean clustered = url.scheme().equals("zk");
    this.cluster = clustered ? ClusterView.of(url, trust, node -> node.addressFor(url)) : PLAIN;
    this.tables = new Polled<>(store::tables);
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    new StoreMetrics(store).bindTo(registry);
    Gauge.builder("asymkv.gateway.clients", gateway, Gateway::clients)
        .description("Connected Redis clients.")
        .register(registry);
    FunctionCounter.builder("asymkv.gateway.commands", gateway, Gateway::commands)
        .description("Redis commands received.")
        .register(registry);
  }

  @Override
  public void describe(JsonGenerator json) throws IOException {
    cluster.describe(json);
    List<Table> found = tables.get().value();
    if (found != null) {
      json.writeNumberField("tableCount", found.size());
      json.writeArrayFieldStart("tables");
      for (Table table : found.subList(0, Math.min(SHOWN_TABLES, found.size()))) {
        json.writeStartObject();
        json.writeStringField("name", table.name());
        json.writeStringField("kind", table.kind());
        json.writeEndObject();
      }
      json.writeEndArray();
    }
  }

  @Override
  public void close() {
    cluster.close();
  }
}
