package io.asymkv.mirror.copy;

import io.asymkv.UnavailableException;
import io.asymkv.backend.pool.CommitPoint;
import io.asymkv.backend.pool.DataState;
import io.asymkv.backend.pool.EpochHistory;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.CopyId;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Bytes;
import io.asymkv.format.Encoder;
import io.asymkv.format.LogRecord;
import io.asymkv.format.NameTable;
import io.asymkv.mirror.protocol.CopyReport;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Describes a pool's contents, for status and for choosing among copies. */
public final class PoolInspector {
  private static final long RECORD_BYTES = 1 << 20;

  private PoolInspector() {}

  public static CopyReport.Contents of(Pool pool, CopyId copy) {
    return describe(pool, copy, null);
  }

  /** Whether a pool has all that ZooKeeper has recorded as committed. */
  public static boolean holds(Pool pool, CommitMark mark) {
    return mark.isHeldBy(
        pool.epochs().current(),
        pool.reader(LogKind.OP).durable(),
        pool.reader(LogKind.MEM).durable());
  }

  /**
   * Describes a pool with a digest, and holds replays back while it reads all claimed slabs.
   *
   * @param sameRole ends the digest once it says no, since a new role has to replay
   */
  public static CopyReport.Contents withDigest(Pool pool, CopyId copy, BooleanSupplier sameRole) {
    return pool.betweenReplays(() -> describe(pool, copy, sameRole));
  }

  private static CopyReport.Contents describe(
      Pool pool, CopyId copy, @Nullable BooleanSupplier digestWhile) {
    DataState dataState = pool.replayState().dataState();
    CommitPoint commit = pool.commits().opLog();
    long opTail = pool.reader(LogKind.OP).durable();
    long memTail = pool.reader(LogKind.MEM).durable();
    EpochHistory epochs = pool.epochs();
    return new CopyReport.Contents(
        copy,
        pool.isWhole(),
        epochs.current(),
        Math.min(epochs.atOpPosition(opTail), epochs.atMemPosition(memTail)),
        pool.leaseNanos(),
        opTail,
        commit.position(),
        memTail,
        dataState.replayed(),
        commit.stamp(),
        pool.medium().label(),
        digestWhile == null ? "" : digest(pool, dataState, commit.position(), digestWhile));
  }

  private static String digest(
      Pool pool, DataState dataState, long committed, BooleanSupplier sameRole) {
    MessageDigest digest = sha256();
    Encoder names = new Encoder(NameTable.BINDING_BYTES);
    dataState.directory().encode(names);
    digest.update(names.putLongs(dataState.slabs().toLongArray()).finish());
    byte[] bytes = new byte[BlockRef.SLAB_BYTES];
    for (int slab : dataState.slabs().stream().toArray()) {
      if (!sameRole.getAsBoolean()) {
        throw new UnavailableException("its role changed during the digest. Ask again");
      }
      pool.data().scan((long) slab * bytes.length, bytes);
      // Replays wait for this loop, and a CRC32C runs at the speed of memory.
      digest.update(
          new Encoder(Integer.BYTES).putInt(Bytes.checksum(bytes, 0, bytes.length)).finish());
    }
    for (long at = pool.opLogState().unfoldedFrom(); at < committed; ) {
      for (LogRecord record : pool.reader(LogKind.OP).read(at, committed, RECORD_BYTES)) {
        digest.update(record.withProgress(0, 0).header());
        digest.update(record.payload());
        at = record.end();
      }
    }
    return HexFormat.of().formatHex(digest.digest(), 0, 16);
  }

  private static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every Java platform has SHA-256.", e);
    }
  }
}
