package io.asymkv.cli.monitor;

import static io.asymkv.cli.monitor.Web.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.asymkv.backend.server.LoneBackend;
import io.asymkv.cli.Child;
import io.asymkv.cli.Processes;
import io.asymkv.format.Release;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The metrics and the status page of one cluster, with Prometheus's promtool and Chromium. */
@Timeout(300)
class MonitoringTest {
  private static final Path DEPLOY = Path.of("../deploy/monitoring");
  private static final Pattern METRIC = Pattern.compile("\\b(asymkv|jvm|process)_\\w+");
  private static final String SCRIPT = "<script>window.planted=1</script><img src=x>";

  @TempDir static Path folder;
  @AutoClose private static Browser browser;
  @AutoClose private static WatchedCluster cluster;

  @AutoClose private final Processes processes = new Processes();

  @BeforeAll
  static void start() {
    browser = new Browser(folder.resolve("chromium"));
    cluster = new WatchedCluster(folder);
  }

  @Test
  void promtoolAcceptsTheMetricsAndTheRules() {
    for (Monitor monitor : List.of(cluster.monitors.get("gateway"), anyNode())) {
      checkMetrics(Web.get(monitor.url() + "metrics")).awaitSuccess();
    }
    assertThat(checkMetrics("# TYPE planted counter\nplanted 1").awaitExit()).isNotZero();
    promtool("check", "rules", DEPLOY.resolve("alerts.yml").toString()).awaitSuccess();
    promtool("test", "rules", DEPLOY.resolve("alerts-test.yml").toString()).awaitSuccess();
  }

  @Test
  void theDashboardsQueriesAreValid() throws IOException {
    StringBuilder rules = new StringBuilder("groups:\n- name: dashboard\n  rules:\n");
    try (JsonParser json =
        new JsonFactory().createParser(DEPLOY.resolve("dashboard.json").toFile())) {
      for (int i = 0; json.nextToken() != null; i++) {
        if (json.currentToken() == JsonToken.VALUE_STRING && "expr".equals(json.currentName())) {
          String query = json.getText().replace("$__rate_interval", "1m");
          rules.append("  - {record: query_%d, expr: '%s'}\n".formatted(i, query));
        }
      }
    }
    Path file = Files.writeString(folder.resolve("queries.yml"), rules);
    assertThat(promtool("check", "rules", file.toString()).awaitSuccess())
        .containsPattern("\\d\\d rules found");
  }

  @Test
  void everyMetricThatIsNamedExists() throws IOException {
    Set<String> served =
        cluster.monitors.values().stream()
            .flatMap(monitor -> Web.get(monitor.url() + "metrics").lines())
            .map(line -> line.split("[{ ]", 2)[0])
            .collect(Collectors.toSet());
    for (String file : List.of("alerts.yml", "dashboard.json", "../../docs/monitoring.md")) {
      List<String> named =
          METRIC
              .matcher(Files.readString(DEPLOY.resolve(file)))
              .results()
              .map(MatchResult::group)
              .toList();
      assertThat(named).as(file).hasSizeGreaterThan(10).isSubsetOf(served);
    }
  }

  @Test
  void theMetersMoveWithTheTraffic() {
    for (String metric :
        List.of(
            "asymkv_commit_latency_seconds_sum",
            "asymkv_log_records_total",
            "asymkv_log_flushes_total",
            "asymkv_frontend_leases{",
            "asymkv_primary_lease_seconds",
            "asymkv_pool_used_bytes",
            "asymkv_fold_lag_bytes",
            "asymkv_connections",
            "asymkv_sdk_latency_seconds_sum{operation=\"read\"",
            "asymkv_sdk_latency_seconds_sum{operation=\"write\"",
            "asymkv_sdk_folds_total")) {
      eventually(() -> assertThat(cluster.total(metric)).as(metric).isPositive());
    }
  }

  @Test
  void thePageAndTheMetricsFollowAFailover() throws IOException {
    String page = cluster.monitors.get("gateway").url();
    browser.open(page);
    eventually(() -> assertThat(browser.text("verdict")).isEqualTo("healthy"));
    eventually(() -> assertThat(browser.text("tables")).contains("orders"));
    awaitThroughput();
    eventually(() -> assertThat(browser.text("tiles")).contains("3 of 3"));

    double epoch = Web.metric(anyNode(), "asymkv_epoch{");
    String dead = cluster.crashPrimary();
    eventually(
        () ->
            assertThat(browser.text("changes"))
                .contains("took over from " + dead + ", whose lease ran out"));
    eventually(() -> assertThat(browser.text("verdict")).isEqualTo("serving, short of copies"));
    awaitThroughput();
    eventually(
        () ->
            assertThat(browser.text("nodes")).contains(dead + " down").containsOnlyOnce("primary"));
    assertThat(browser.evaluate("document.getElementById('chart').textContent")).contains("epoch ");
    Files.write(Path.of("target/status-page.png"), browser.screenshot());

    eventually(() -> assertThat(Web.metric(anyNode(), "asymkv_epoch{")).isGreaterThan(epoch));
    eventually(
        () -> assertThat(cluster.total("asymkv_role_changes_total")).isGreaterThanOrEqualTo(4));
    eventually(() -> assertThat(cluster.total("asymkv_sdk_lease_changes_total")).isPositive());
    eventually(() -> assertThat(cluster.total("asymkv_copies_in_sync")).isEqualTo(2));
    eventually(
        () ->
            assertThat(Web.get(anyNode().url() + "status.json"))
                .contains("took over from " + dead));

    assertThat(Web.get(page + "status.json") + Web.get(page + "metrics"))
        .doesNotContain("private-");
    assertThat(
            browser
                .evaluate("performance.getEntriesByType('resource').map(r => r.name)")
                .split(",", -1))
        .allMatch(url -> url.startsWith(page));

    cluster.store.table(SCRIPT);
    assertShownAsText("tables");
  }

  @Test
  void aNodesNameIsTextAndADaemonsEndShows() {
    try (LoneBackend backend =
        LoneBackend.start(
            folder.resolve("lone"),
            WatchedCluster.ANY_PORT,
            64L << 20,
            Release.CURRENT.level(),
            Trust.NONE)) {
      try (Monitor monitor = new Monitor(WatchedCluster.ANY_PORT, "backend")) {
        monitor.watch(NodeSubject.of(backend, SCRIPT));
        browser.open(monitor.url());
        assertShownAsText("nodes");
        assertShownAsText("copies");
      }
      eventually(() -> assertThat(browser.text("verdict")).isEqualTo("unreachable"));
    }
  }

  private static void assertShownAsText(String id) {
    eventually(() -> assertThat(browser.text(id)).contains(SCRIPT));
    assertThat(
            browser.evaluate(
                "[document.querySelectorAll('body script, img').length, window.planted]"))
        .isEqualTo("0,");
  }

  /** Waits until the chart ends above its axis. The picture in docs/ has -DchartSeconds=8. */
  private static void awaitThroughput() {
    int points = Integer.getInteger("chartSeconds", 1);
    String heights =
        "Array.from(document.querySelector('.curve')?.points ?? []).slice(-%d).filter(p => p.y < 198).length"
            .formatted(points);
    eventually(() -> assertThat(browser.evaluate(heights)).isEqualTo("" + points));
  }

  private static Monitor anyNode() {
    return cluster.monitors.getOrDefault("n3", cluster.monitors.get("n2"));
  }

  private Child checkMetrics(String text) {
    Child check = promtool("check", "metrics");
    check.send(text);
    check.endInput();
    return check;
  }

  private Child promtool(String... arguments) {
    return processes.start(
        new ProcessBuilder(Stream.concat(Stream.of("promtool"), Stream.of(arguments)).toList()));
  }
}
