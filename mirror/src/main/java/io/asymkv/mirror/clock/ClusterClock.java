package io.asymkv.mirror.clock;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.host.Host;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The time of day that most of a cluster's clocks agree on, as one node knows it. It is
 * thread-safe.
 *
 * <p>It is the median of this node's wall clock and the last readings of the others'. ZooKeeper's
 * clock counts only where the nodes' could tie or there is just one, since it often shares a
 * machine with a node. Of two middle values the earlier counts, because an expiry cannot be taken
 * back.
 *
 * <p>A reading is carried forward on the monotonic clock for a minute. So a primary that has just
 * died still has its say in the time that its successor starts from.
 */
public final class ClusterClock {
  /** A clock that is further off than this is wrong. */
  public static final long TOLERANCE_MILLIS = 5_000;

  private static final long KEPT_NANOS = SECONDS.toNanos(60);
  private static final long FIRST_READINGS_NANOS = SECONDS.toNanos(3);
  private static final long SLOWEST_ANSWER_NANOS = SECONDS.toNanos(2);

  /** A clock showed at least this at an instant of the monotonic one. */
  private record Reading(long millis, long atNanos) {
    boolean countsAt(long nanos) {
      return nanos - atNanos < KEPT_NANOS;
    }

    long millisAt(long nanos) {
      return millis + NANOSECONDS.toMillis(nanos - atNanos);
    }
  }

  private final Host host;
  private final ClusterMetadata metadata;
  private final Map<String, Reading> nodes = new ConcurrentHashMap<>();
  private volatile @Nullable Reading zooKeeper;
  private volatile long firstReadAt;

  public ClusterClock(Host host, ClusterMetadata metadata) {
    this.host = host;
    this.metadata = metadata;
  }

  /** Notes the clock in another node's answer, which has just come to a question sent then. */
  public void note(String node, long millis, long sentAt) {
    long now = host.nanoTime();
    if (now - sentAt < SLOWEST_ANSWER_NANOS) {
      nodes.put(node, new Reading(millis, now));
    }
  }

  public void readZooKeeper() throws IOException {
    long sentAt = host.nanoTime();
    long millis = metadata.wallMillis();
    long now = host.nanoTime();
    if (now - sentAt >= SLOWEST_ANSWER_NANOS) {
      throw new IOException("ZooKeeper is too slow to tell its time.");
    }
    if (zooKeeper == null) {
      firstReadAt = now;
    }
    zooKeeper = new Reading(millis, now);
  }

  /**
   * Makes sure that this node's clock is not the only one that counts, before it begins an epoch.
   *
   * @throws IOException also while a node that has just started waits for a third clock
   */
  public void requireSecondClock() throws IOException {
    Reading last = zooKeeper;
    // Half of a reading's life is left for a new leader to settle.
    if (last == null || !last.countsAt(host.nanoTime() + KEPT_NANOS / 2)) {
      readZooKeeper();
    }
    if (isAwaitingThirdClock()) {
      throw new IOException("its clock and ZooKeeper's differ, and it waits for a third");
    }
  }

  /** Whether it knows just two clocks, which differ, and has not yet had the time to find more. */
  public boolean isAwaitingThirdClock() {
    return host.nanoTime() - firstReadAt < FIRST_READINGS_NANOS
        && others().size() == 1
        && isWrong(ownOffsetMillis());
  }

  /** Milliseconds since 1970. */
  public long millis() {
    return median(host.wallMillis(), others());
  }

  /**
   * The time for a partition to go on from, which has reached a time before, or 0.
   *
   * <p>ZooKeeper's clock may be that of the wrong node again. So it decides for the later of two
   * nodes only if the partition is past the earlier, or has no time yet.
   */
  public long millisAfter(long reached) {
    long own = host.wallMillis();
    long agreed = median(own, others());
    long ofNodes = median(own, nodeClocks());
    boolean plausible = reached > 0 && ofNodes >= reached - TOLERANCE_MILLIS;
    return plausible ? Math.min(agreed, ofNodes) : agreed;
  }

  /** How far this node's own clock is ahead. Where there are just two, either may be to blame. */
  public long ownOffsetMillis() {
    long own = host.wallMillis();
    List<Long> others = others();
    return own - (others.size() == 1 ? others.getFirst() : median(own, others));
  }

  private List<Long> nodeClocks() {
    long now = host.nanoTime();
    List<Long> clocks = new ArrayList<>();
    for (Reading reading : nodes.values()) {
      if (reading.countsAt(now)) {
        clocks.add(reading.millisAt(now));
      }
    }
    return clocks;
  }

  private List<Long> others() {
    List<Long> clocks = nodeClocks();
    long now = host.nanoTime();
    Reading last = zooKeeper;
    if ((clocks.isEmpty() || clocks.size() % 2 == 1) && last != null && last.countsAt(now)) {
      clocks.add(last.millisAt(now));
    }
    return clocks;
  }

  private static long median(long own, List<Long> others) {
    return Stream.concat(Stream.of(own), others.stream()).sorted().toList().get(others.size() / 2);
  }

  public static boolean isWrong(long offsetMillis) {
    return Math.abs(offsetMillis) > TOLERANCE_MILLIS;
  }

  /** Writes an offset for a message, like {@code 1d 2h ahead}. */
  public static String describe(long offsetMillis) {
    Duration off = Duration.ofSeconds(Math.round(Math.abs(offsetMillis) / 1000.0));
    String length =
        off.toDays() > 0
            ? off.toDays() + "d " + off.toHoursPart() + "h"
            : off.toHours() > 0
                ? off.toHours() + "h " + off.toMinutesPart() + "m"
                : off.toMinutes() + "m " + off.toSecondsPart() + "s";
    return length + (offsetMillis > 0 ? " ahead" : " behind");
  }
}
