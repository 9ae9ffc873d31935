package io.asymkv.cli.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.asymkv.StoreException;
import io.asymkv.fabric.Address;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringWriter;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * Serves probes, metrics and the status page over HTTP. It starts before the service and ends after
 * it, so that a long recovery counts as alive, but not as ready.
 */
public final class Monitor implements AutoCloseable {
  private static final String TEXT = "text/plain; charset=utf-8";
  private static final String METRICS = "text/plain; version=0.0.4; charset=utf-8";

  /** The JDK's server takes its bounds, in seconds, only from properties. */
  private static final Map<String, String> BOUNDS =
      Map.of(
          "jdk.httpserver.maxConnections", "256",
          "sun.net.httpserver.maxReqTime", "10",
          "sun.net.httpserver.maxRspTime", "30",
          "sun.net.httpserver.maxReqHeaderSize", "32768",
          "sun.net.httpserver.nodelay", "true");

  /** The page may load nothing from elsewhere, and run no script but its own file. */
  private static final String POLICY = "default-src 'self'; img-src data:; frame-ancestors 'none'";

  private record Response(int status, String type, String body) {}

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          Thread.ofPlatform().name("asymkv-monitor").daemon().factory());
  private final String daemon;
  private final HttpServer server;
  private final Address address;
  private volatile Monitored monitored = Monitored.PLAIN;
  private volatile @Nullable String phase = "starting";

  /** Returns once it listens. */
  public Monitor(Address listen, String daemon) {
    this.daemon = daemon;
    BOUNDS.forEach(System.getProperties()::putIfAbsent);
    try {
      server = HttpServer.create(listen.resolve(), 0);
    } catch (IOException e) {
      throw new StoreException(
          "Cannot listen on %s: %s. Choose another address with --http."
              .formatted(listen, e.getMessage()),
          e);
    }
    address = new Address(listen.host(), server.getAddress().getPort());
    new JvmMemoryMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
    Gauge.builder("asymkv.ready", () -> whyNotReady() == null ? 1 : 0)
        .description("Whether /readyz says yes.")
        .tag("daemon", daemon)
        .register(registry);
    server.setExecutor(task -> Thread.ofVirtual().name("asymkv-http").start(task));
    server.createContext("/", this::handle);
    server.start();
  }

  public String url() {
    return "http://" + address + "/";
  }

  /** Notes that the service has started. */
  public void watch(Monitored started) {
    started.bindTo(registry);
    started.refresh();
    monitored = started;
    phase = null;
    var _ = timer.scheduleWithFixedDelay(started::refresh, 1, 1, SECONDS);
  }

  /** Notes that the service is about to stop. */
  public void drain() {
    phase = "stopping";
  }

  private @Nullable String whyNotReady() {
    String passing = phase;
    return passing != null ? passing : monitored.whyNotReady();
  }

  private @Nullable String whyNotInSync() {
    String obstacle = whyNotReady();
    return obstacle != null ? obstacle : monitored.whyNotInSync();
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      String method = exchange.getRequestMethod();
      Response response =
          method.equals("GET") || method.equals("HEAD")
              ? respond(exchange.getRequestURI().getPath())
              : new Response(405, TEXT, "This port only answers GET and HEAD.\n");
      exchange.getResponseHeaders().set("Content-Type", response.type());
      exchange.getResponseHeaders().set("Cache-Control", "no-store");
      exchange.getResponseHeaders().set("X-Content-Type-Options", "nosniff");
      exchange.getResponseHeaders().set("Content-Security-Policy", POLICY);
      if (method.equals("HEAD")) {
        exchange.sendResponseHeaders(response.status(), -1);
      } else {
        byte[] body = response.body().getBytes(UTF_8);
        exchange.sendResponseHeaders(response.status(), body.length);
        exchange.getResponseBody().write(body);
      }
    }
  }

  private Response respond(String path) throws IOException {
    return switch (path) {
      case "/" -> asset("status.html", "text/html");
      case "/status.css" -> asset("status.css", "text/css");
      case "/status.js" -> asset("status.js", "text/javascript");
      case "/status.json" -> new Response(200, "application/json", describe());
      case "/healthz" -> new Response(200, TEXT, "ok\n");
      case "/readyz" -> verdict(whyNotReady(), "ready");
      case "/syncz" -> verdict(whyNotInSync(), "in sync");
      case "/metrics" -> {
        monitored.refresh();
        yield new Response(200, METRICS, registry.scrape());
      }
      default ->
          new Response(404, TEXT, "There is only /, /healthz, /readyz, /syncz and /metrics.\n");
    };
  }

  private static Response verdict(@Nullable String obstacle, String otherwise) {
    return obstacle == null
        ? new Response(200, TEXT, otherwise + "\n")
        : new Response(503, TEXT, obstacle + "\n");
  }

  private static Response asset(String name, String type) throws IOException {
    try (InputStream in = requireNonNull(Monitor.class.getResourceAsStream(name))) {
      return new Response(200, type + "; charset=utf-8", new String(in.readAllBytes(), UTF_8));
    }
  }

  private String describe() throws IOException {
    StringWriter text = new StringWriter();
    try (JsonGenerator json = new JsonFactory().createGenerator(text)) {
      json.writeStartObject();
      json.writeStringField("daemon", daemon);
      json.writeStringField("notReady", whyNotReady());
      monitored.describe(json);
      json.writeEndObject();
    }
    return text.toString();
  }

  @Override
  public void close() {
    timer.shutdownNow();
    server.stop(0);
    registry.close();
    monitored.close();
  }
}
