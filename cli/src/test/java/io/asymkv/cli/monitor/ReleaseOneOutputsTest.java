package io.asymkv.cli.monitor;

import static io.asymkv.cli.monitor.Web.eventually;

import io.asymkv.Table;
import io.asymkv.cli.Invocation;
import io.asymkv.cli.JsonFields;
import io.asymkv.cli.ReleaseOneList;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A running cluster still gives programs all that release 1's gave them to read. */
class ReleaseOneOutputsTest {
  private static final Pattern LABEL = Pattern.compile("(\\w+)=\"([^\"]*)\"");

  @TempDir static Path directory;
  @AutoClose private static WatchedCluster cluster;
  private static Map<String, String> daemons;

  @BeforeAll
  static void start() {
    cluster = new WatchedCluster(directory);
    daemons =
        Map.of("node", cluster.anyNode().url(), "gateway", cluster.monitors.get("gateway").url());
  }

  @Test
  void everyRouteRemains() {
    eventually(
        () -> {
          Set<String> offered = new HashSet<>();
          for (String line : ReleaseOneList.ROUTES.lines()) {
            String[] words = line.split(" ", -1);
            HttpResponse<String> answer =
                Web.send("GET", daemons.get(words[0]) + words[1].substring(1));
            String type = answer.headers().firstValue("Content-Type").orElse("").split(";", 2)[0];
            offered.add("%s %s %d %s".formatted(words[0], words[1], answer.statusCode(), type));
          }
          ReleaseOneList.ROUTES.assertAllAmong(offered);
        });
  }

  @Test
  void everyMetricAndLabelRemains() {
    eventually(
        () -> {
          Set<String> offered = new HashSet<>();
          daemons.forEach((daemon, url) -> addSeries(offered, daemon, Web.get(url + "metrics")));
          ReleaseOneList.METRICS.assertAllAmong(offered);
        });
  }

  private static void addSeries(Set<String> offered, String daemon, String metrics) {
    for (String sample : metrics.lines().filter(line -> !line.startsWith("#")).toList()) {
      String metric = daemon + " " + sample.split("[{ ]", 2)[0];
      offered.add(metric);
      for (Matcher label = LABEL.matcher(sample); label.find(); ) {
        offered.add(metric + " " + label.group(1));
        offered.add(metric + " " + label.group(1) + "=" + label.group(2));
      }
    }
  }

  @Test
  void everyJsonFieldRemains() {
    Set<String> exported = JsonFields.of("export", export());
    eventually(
        () -> {
          Set<String> offered = new HashSet<>(exported);
          Invocation status = Invocation.on(cluster.url, "status", "--json", "--digest");
          offered.addAll(JsonFields.of("status", status.succeeds()));
          daemons.forEach(
              (daemon, url) ->
                  offered.addAll(
                      JsonFields.of(daemon + "/status.json", Web.get(url + "status.json"))));
          ReleaseOneList.JSON_FIELDS.assertAllAmong(offered);
        });
  }

  private static String export() {
    Table table = cluster.store.table("exported");
    table.put(new byte[] {'k'}, new byte[] {'v'});
    table.put(new byte[] {-1}, new byte[] {-1}, Duration.ofDays(1));
    return Invocation.on(cluster.url, "export", "--table", "exported").succeeds();
  }
}
