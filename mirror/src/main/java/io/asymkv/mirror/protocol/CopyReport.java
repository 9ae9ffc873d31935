package io.asymkv.mirror.protocol;

import io.asymkv.backend.pool.PoolUsage;
import io.asymkv.backend.primary.Primary;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.CopyId;
import io.asymkv.format.Coded;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.format.Release;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What a node says of its copy of one partition.
 *
 * @param note what keeps the copy from doing its job, or nothing
 * @param contents null if the pool cannot be opened
 * @param level the pool's
 */
public record CopyReport(
    int partition,
    Role role,
    String note,
    @Nullable Contents contents,
    PoolUsage usage,
    int level,
    Service service) {

  /**
   * What only a primary can tell.
   *
   * @param clockOffsetMillis how far the partition's time is ahead of the time of day
   * @param olderFrontEnds names those that cannot take the newest level of the node's release
   */
  public record Service(long clockOffsetMillis, List<String> olderFrontEnds) {
    public static final Service NONE = new Service(0, List.of());

    /** Asks a primary. {@code timeOfDay} is handed the partition's time. */
    public static Service of(@Nullable Primary primary, LongUnaryOperator timeOfDay) {
      if (primary == null) {
        return NONE;
      }
      long time = primary.time();
      return new Service(time - timeOfDay.applyAsLong(time), primary.olderFrontEnds());
    }
  }

  /** What a copy is doing. */
  public enum Role implements Coded {
    PRIMARY(1),
    /** It has taken the epoch, and is bringing the others to its tail. */
    STARTING(2),
    /** It is log-only, and leads until a back-end has been filled from it. */
    DONOR(3),
    MIRROR(4),
    /** It is taking a full copy. */
    COPYING(5),
    /** It has no leader to follow. */
    WAITING(6),
    DAMAGED(7);

    private final int code;

    Role(int code) {
      this.code = code;
    }

    @Override
    public int code() {
      return code;
    }

    public boolean leads() {
      return this == PRIMARY || this == STARTING || this == DONOR;
    }

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * How far a pool has come.
   *
   * @param epoch the last in its history
   * @param reached the last epoch whose beginning both its logs have reached
   * @param stamp the partition's time at the last record that it knows to be committed
   * @param medium the label of what the pool lies on
   * @param digest empty unless it was asked for
   */
  public record Contents(
      CopyId copy,
      boolean whole,
      int epoch,
      int reached,
      long leaseNanos,
      long opTail,
      long opCommitted,
      long memTail,
      long replayed,
      long stamp,
      String medium,
      String digest) {

    /** Puts last the copy that has all committed records, if any of them has. */
    public static final Comparator<Contents> BY_PROGRESS =
        Comparator.comparingInt(Contents::reached)
            .thenComparingLong(Contents::opTail)
            .thenComparingLong(Contents::memTail);

    public boolean holds(CommitMark mark) {
      return mark.isHeldBy(epoch, opTail, memTail);
    }

    /** Whether its logs are at least as long as what another copy knows to be committed. */
    public boolean reachesCommitOf(Contents other) {
      return opTail >= other.opCommitted && memTail >= other.replayed;
    }
  }

  void encode(Encoder out) {
    out.putInt(partition).putByte(role.code()).putText(note).putBoolean(contents != null);
    if (contents != null) {
      contents.copy().encode(out);
      out.putBoolean(contents.whole()).putInt(contents.epoch()).putInt(contents.reached());
      out.putLong(contents.leaseNanos()).putLong(contents.opTail());
      out.putLong(contents.opCommitted()).putLong(contents.memTail());
      out.putLong(contents.replayed()).putLong(contents.stamp());
      out.putText(contents.medium()).putText(contents.digest());
    }
    usage.encode(out);
  }

  static CopyReport decode(Decoder in) {
    return new CopyReport(
        in.getInt(),
        in.getChoice(Role.values()),
        in.getText(),
        in.getBoolean() ? decodeContents(in) : null,
        PoolUsage.decode(in),
        Release.FIRST.level(),
        Service.NONE);
  }

  /** Writes the fields that release 0.1.0 does not know, which go at the end of a report. */
  void encodeRest(Encoder out) {
    out.putInt(level).putLong(service.clockOffsetMillis());
    out.putList(service.olderFrontEnds(), out::putText);
  }

  CopyReport withRest(Decoder in) {
    int level = in.getInt();
    Service service = new Service(in.getLong(), in.getList(in::getText));
    return new CopyReport(partition, role, note, contents, usage, level, service);
  }

  private static Contents decodeContents(Decoder in) {
    return new Contents(
        CopyId.decode(in),
        in.getBoolean(),
        in.getInt(),
        in.getInt(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getText(),
        in.getText());
  }
}
