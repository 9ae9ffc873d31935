package io.asymkv.bench.structures;

import io.asymkv.bench.measure.CallPattern;
import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Workload;
import io.asymkv.frontend.sdk.Client;
import java.util.function.BooleanSupplier;

/** The steps from a naive front-end to the full path. In all, a write is durable on return. */
enum Mode {
  /** A write returns only once it has been folded, by itself. */
  NAIVE("Naive", false, 1, 0),
  LOG("With the log", false, 1, 64),
  CACHE("With a 10% cache", true, 1, 64),
  BATCH("With batches of 1024", true, 1024, 8192),
  /** The same as the one before, on an embedded back-end. */
  LOCAL("On a local pool", true, 1024, 8192);

  private final String title;
  private final boolean cached;
  private final int batch;

  /** A writer that finds at least so many writes unfolded waits until its own is folded. */
  private final int backlogLimit;

  Mode(String title, boolean cached, int batch, int backlogLimit) {
    this.title = title;
    this.cached = cached;
    this.batch = batch;
    this.backlogLimit = backlogLimit;
  }

  String title() {
    return title;
  }

  Client connect(String url, long rawBytes) {
    Client client = Client.connect(AsymKv.withCache(url, cached ? rawBytes / 10 : 0));
    client.foldInBatchesOf(batch);
    return client;
  }

  /** Runs an application with a clock that stops only once all its writes are folded. */
  Contender running(Application application, Client client, int callers) {
    Workload workload =
        new Workload(
            CallPattern.of(callers),
            caller -> {
              BooleanSupplier operation =
                  application.caller(client, caller.index(), caller.random());
              return () -> {
                if (operation.getAsBoolean()
                    && client.statistics().unfoldedWrites() >= backlogLimit) {
                  client.awaitFolded();
                }
              };
            });
    AsymKv subject = new AsymKv(client);
    return new Contender(title, length -> subject.measure(workload, length, client::awaitFolded));
  }
}
