package io.asymkv.cli.monitor;

import static io.asymkv.cli.monitor.Web.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.backend.server.LoneBackend;
import io.asymkv.format.Release;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The status page in Chromium. */
@Tag("interop")
@Timeout(300)
class StatusPageTest {
  private static final String SCRIPT = "<script>window.planted=1</script><img src=x>";

  @TempDir static Path directory;
  @AutoClose private static Browser browser;
  @AutoClose private static WatchedCluster cluster;

  @BeforeAll
  static void start() {
    browser = new Browser(directory.resolve("chromium"));
    cluster = new WatchedCluster(directory);
  }

  @Test
  void thePageAndTheMetricsFollowAFailover() throws IOException {
    String page = cluster.monitors.get("gateway").url();
    browser.open(page);
    eventually(() -> assertThat(browser.text("verdict")).isEqualTo("healthy"));
    eventually(() -> assertThat(browser.text("tables")).contains("orders"));
    awaitThroughput();
    eventually(() -> assertThat(browser.text("tiles")).contains("3 of 3"));

    double epoch = Web.metric(cluster.anyNode(), "asymkv_epoch{");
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

    eventually(
        () -> assertThat(Web.metric(cluster.anyNode(), "asymkv_epoch{")).isGreaterThan(epoch));
    eventually(
        () -> assertThat(cluster.total("asymkv_role_changes_total")).isGreaterThanOrEqualTo(4));
    eventually(() -> assertThat(cluster.total("asymkv_sdk_lease_changes_total")).isPositive());
    eventually(() -> assertThat(cluster.total("asymkv_copies_in_sync")).isEqualTo(2));
    eventually(
        () ->
            assertThat(Web.get(cluster.anyNode().url() + "status.json"))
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
            directory.resolve("lone"),
            WatchedCluster.ANY_PORT,
            64L << 20,
            Release.CURRENT.level(),
            Trust.NONE)) {
      try (Monitor monitor = new Monitor(WatchedCluster.ANY_PORT, "backend")) {
        monitor.watch(MonitoredNode.of(backend, SCRIPT));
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
}
