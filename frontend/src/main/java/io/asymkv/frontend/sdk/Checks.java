package io.asymkv.frontend.sdk;

import io.asymkv.CheckReport;
import io.asymkv.StoreException;
import io.asymkv.frontend.connection.Deadline;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;

/** Verifies the partitions one after another, and adds their reports up. */
final class Checks {
  private static final int MAX_PROBLEMS = 100;

  private Checks() {}

  static CheckReport run(Client client) {
    int tables = client.catalog().size();
    List<PartitionClient> partitions = client.open();
    CheckReport sum = new CheckReport(tables, 0, 0, 0, 0, List.of());
    for (int i = 0; i < partitions.size(); i++) {
      CheckReport part = await(partitions.get(i).foldLoop.check(client.deadline()));
      String place = partitions.size() == 1 ? "" : "Partition " + i + ". ";
      long entries = sum.entries() + part.entries();
      long allocated = sum.allocatedBytes() + part.allocatedBytes();
      long leaked = sum.leakedBytes() + part.leakedBytes();
      long poolBytes = sum.poolBytes() + part.poolBytes();
      Stream<String> found = part.problems().stream().map(place::concat);
      List<String> problems =
          Stream.concat(sum.problems().stream(), found).limit(MAX_PROBLEMS).toList();
      sum = new CheckReport(tables, entries, allocated, leaked, poolBytes, problems);
    }
    return sum;
  }

  private static CheckReport await(CompletableFuture<CheckReport> report) {
    try {
      return report.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw Deadline.giveUp("");
    } catch (ExecutionException e) {
      throw e.getCause() instanceof StoreException known
          ? known
          : new StoreException("The check failed: " + e.getCause(), e.getCause());
    }
  }
}
