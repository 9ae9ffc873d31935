package io.asymkv.bench.suite;

import io.asymkv.bench.process.Daemon;
import io.asymkv.bench.process.Workspace;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Dataset;
import io.asymkv.bench.subject.Redis;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A cluster of AsymKV, and Redis with replicas. Each has as many loaded copies as the other. */
public record ReplicatedStores(Servers<AsymKv> asymKv, Redis redis) {
  /** All copies must be in sync, so no write can return without every mirror. */
  public static ReplicatedStores start(Run run, Dataset data, int copies)
      throws IOException, InterruptedException {
    Workspace workspace = run.workspace();
    Path pool = workspace.directory("pool");
    List<Daemon> daemons = new ArrayList<>();
    daemons.add(run.daemon("zookeeper", "--dir", workspace.directory("zookeeper")));
    String url = daemons.getFirst().url() + "/bench";
    daemons.add(run.daemon("backend", "--dir", pool, "--cluster", url, "--id", "primary"));
    for (int i = 1; i < copies; i++) {
      Path mirror = workspace.directory("mirror");
      daemons.add(run.daemon("mirror", "--dir", mirror, "--cluster", url, "--id", "mirror-" + i));
    }
    workspace.command("init", "--store", url, "--copies", copies, "--min-in-sync", copies);
    LoadedStores.load(run, url, data);
    Redis redis = run.load(run.own(Redis.start(workspace, copies - 1)), data);
    return new ReplicatedStores(Servers.of(url, data, pool, daemons), redis);
  }
}
