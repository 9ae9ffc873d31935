package io.asymkv.frontend.sdk;

import io.asymkv.Statistics;
import java.util.List;
import java.util.function.ToLongFunction;

/** The {@link Statistics} of all partitions together, as they are whenever they are asked for. */
record Counters(List<PartitionClient> partitions) implements Statistics {
  private long sum(ToLongFunction<PartitionClient> counter) {
    return partitions.stream().mapToLong(counter).sum();
  }

  @Override
  public long readRoundTrips() {
    return sum(partition -> partition.reader.roundTrips());
  }

  @Override
  public long writeRoundTrips() {
    return sum(partition -> partition.writer.roundTrips());
  }

  @Override
  public long foldRoundTrips() {
    return sum(partition -> partition.foldLoop.roundTrips());
  }

  @Override
  public long folds() {
    return sum(partition -> partition.foldLoop.folds());
  }

  @Override
  public long unfoldedWrites() {
    return sum(partition -> partition.local.unfolded());
  }

  @Override
  public long cacheBytes() {
    return sum(partition -> partition.local.cache().bytes());
  }

  @Override
  public boolean isExclusive() {
    return partitions.stream().allMatch(partition -> partition.readLease.isExclusive());
  }
}
