package io.asymkv.cli.monitor;

import static io.asymkv.cli.monitor.Web.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.asymkv.cli.Child;
import io.asymkv.cli.Processes;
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
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The metrics of one cluster, and the alerts and the dashboard that use them. */
@Timeout(300)
class MonitoringTest {
  private static final Path DEPLOY = Path.of("../deploy/monitoring");
  private static final Pattern METRIC = Pattern.compile("\\b(asymkv|jvm|process)_\\w+");

  @TempDir static Path directory;
  @AutoClose private static WatchedCluster cluster;

  @AutoClose private final Processes processes = new Processes();

  @BeforeAll
  static void start() {
    cluster = new WatchedCluster(directory);
  }

  @Test
  @Tag("interop")
  void promtoolAcceptsTheMetricsAndTheRules() {
    for (Monitor monitor : List.of(cluster.monitors.get("gateway"), cluster.anyNode())) {
      checkMetrics(Web.get(monitor.url() + "metrics")).awaitSuccess();
    }
    assertThat(checkMetrics("# TYPE planted counter\nplanted 1").awaitExit()).isNotZero();
    promtool("check", "rules", DEPLOY.resolve("alerts.yml").toString()).awaitSuccess();
    promtool("test", "rules", DEPLOY.resolve("alerts-test.yml").toString()).awaitSuccess();
  }

  @Test
  @Tag("interop")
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
    Path file = Files.writeString(directory.resolve("queries.yml"), rules);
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
