package io.asymkv.mirror.copy;

import io.asymkv.backend.medium.Media;
import io.asymkv.cluster.ClusterConfig;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where a node keeps its pools. Each partition's is used by one thread at a time. */
public interface Storage extends AutoCloseable {
  /** Where it is, for messages. */
  String name();

  /** The configuration of the cluster whose data it holds, or null if it has joined none. */
  @Nullable ClusterConfig config();

  /** Durably joins a cluster, or takes its configuration at a higher level. */
  void join(ClusterConfig config);

  boolean holds(int partition);

  /**
   * Opens a partition's pool.
   *
   * @param format fills new media, if there is no pool. If it fails, there still is none.
   */
  Media open(int partition, Consumer<Media> format);

  /** Durably deletes a partition's pool, which is closed, if there is one. */
  void discard(int partition);

  /**
   * Moves a closed pool out of the way of a new one, where an operator can still get at it. It is
   * deleted instead if an earlier one lies there, or if fewer bytes than these would be free.
   */
  void setAside(int partition, long neededBytes);

  /** Deletes the pool that was set aside, if there is one. */
  void discardAside(int partition);

  @Override
  void close();
}
