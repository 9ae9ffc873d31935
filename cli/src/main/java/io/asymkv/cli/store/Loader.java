package io.asymkv.cli.store;

import io.asymkv.Batch;
import io.asymkv.LimitExceededException;
import io.asymkv.OutcomeUnknownException;
import io.asymkv.Store;
import io.asymkv.StoreException;
import io.asymkv.Table;
import io.asymkv.cli.rows.BadInputException;
import io.asymkv.cli.rows.Row;
import io.asymkv.format.Limits;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * Writes rows to a table in batches, several at a time, and keeps count of what became of them. A
 * batch stays within one partition, and the rows of one key are applied in their order.
 */
final class Loader {
  private static final int BATCH_BYTES = 256 << 10;
  private static final int BYTES_IN_FLIGHT = 4 << 20;

  /** The rows of one partition that are not yet sent. */
  private static final class Pending {
    final List<Row> rows = new ArrayList<>();
    long bytes;
  }

  private record Sent(CompletableFuture<Void> done, int rows, long bytes, long firstLine) {}

  private final Store store;
  private final Table table;
  private final List<Pending> partitions = new ArrayList<>();
  private final Deque<Sent> inFlight = new ArrayDeque<>();
  private long bytesInFlight;

  private long stored;
  private long uncertain;
  private long repeats;
  private long emptyKeyLine;
  private byte @Nullable [] previousKey;
  private @Nullable StoreException failure;
  private long firstFailedLine = Long.MAX_VALUE;

  Loader(Store store, Table table) {
    this.store = store;
    this.table = table;
    for (int i = 0; i < store.partitions(); i++) {
      partitions.add(new Pending());
    }
  }

  /** Takes a row. It waits while too much is under way, and throws once a batch has failed. */
  void add(Row row) {
    Pending pending = partitions.get(store.partitionOf(row.key()));
    try {
      pending.bytes += Limits.checkWrite(row.key(), row.value());
    } catch (LimitExceededException e) {
      throw new BadInputException(row.line(), String.valueOf(e.getMessage()));
    }
    pending.rows.add(row);
    repeats += Arrays.equals(row.key(), previousKey) ? 1 : 0;
    previousKey = row.key();
    emptyKeyLine = row.key().length == 0 ? row.line() : emptyKeyLine;
    if (pending.bytes >= BATCH_BYTES) {
      send(pending);
      settleDownTo(BYTES_IN_FLIGHT);
    }
  }

  /** Sends the rest, unless a batch has failed, and waits for the outcome of every batch. */
  void finish() {
    for (Pending pending : partitions) {
      if (!pending.rows.isEmpty()) {
        send(pending);
      }
    }
    settleDownTo(0);
  }

  /** The rows that the store has acknowledged. */
  long stored() {
    return stored;
  }

  /** What was stored as the file had it, but may not be what its user meant. */
  List<String> doubts() {
    List<String> doubts = new ArrayList<>();
    if (repeats > 0) {
      doubts.add(
          rows(repeats)
              + " replaced the row before, which had the same key."
              + " To keep all, give --key once for each column that tells them apart.");
    }
    if (emptyKeyLine > 0) {
      doubts.add("The key on line " + emptyKeyLine + " is empty. It was stored like any other.");
    }
    return doubts;
  }

  /** Says how much was stored, after {@link #finish} of an import that failed. */
  String account() {
    String perhaps = uncertain == 0 ? "" : ", and perhaps " + uncertain + " more";
    String missing = "; the first that may be missing is on line " + firstFailedLine + ".";
    String extent = failure == null ? ": all before that point." : missing;
    return "Stored " + rows(stored) + perhaps + extent + " Importing the file again is safe.";
  }

  static String rows(long count) {
    return count + (count == 1 ? " row" : " rows");
  }

  private void send(Pending pending) {
    List<Row> rows = pending.rows;
    if (failure != null) {
      firstFailedLine = Math.min(firstFailedLine, rows.getFirst().line());
    } else {
      CompletableFuture<Void> done =
          rows.stream().anyMatch(row -> row.expiresAt() != null) ? transact(rows) : write(rows);
      inFlight.add(new Sent(done, rows.size(), pending.bytes, rows.getFirst().line()));
      bytesInFlight += pending.bytes;
    }
    rows.clear();
    pending.bytes = 0;
  }

  private CompletableFuture<Void> write(List<Row> rows) {
    Batch batch = new Batch();
    rows.forEach(row -> batch.put(table, row.key(), row.value()));
    return store.writeAsync(batch);
  }

  /** Only a transaction can give a deadline as an instant, which keeps it exact. */
  private CompletableFuture<Void> transact(List<Row> rows) {
    try {
      store.transact(
          tx -> {
            for (Row row : rows) {
              Instant expiresAt = row.expiresAt();
              if (expiresAt == null) {
                tx.put(table, row.key(), row.value());
              } else {
                tx.put(table, row.key(), row.value(), expiresAt);
              }
            }
            return rows;
          });
      return CompletableFuture.completedFuture(null);
    } catch (StoreException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private void settleDownTo(long bytes) {
    while (!inFlight.isEmpty() && (bytesInFlight > bytes || inFlight.getFirst().done.isDone())) {
      Sent sent = inFlight.removeFirst();
      bytesInFlight -= sent.bytes;
      try {
        sent.done.join();
        stored += sent.rows;
      } catch (CompletionException e) {
        if (!(e.getCause() instanceof StoreException cause)) {
          throw e;
        }
        failure = failure == null ? cause : failure;
        firstFailedLine = Math.min(firstFailedLine, sent.firstLine);
        uncertain += cause instanceof OutcomeUnknownException ? sent.rows : 0;
      }
    }
    if (failure != null) {
      throw failure;
    }
  }
}
