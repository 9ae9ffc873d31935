package io.asymkv.backend.pool;

import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Bytes;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Reservation;
import io.asymkv.host.Host;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;

/** A small pool that holds one number, and the things that an operator may do to its files. */
record PoolFiles(Path directory) {
  static final List<String> NAMES =
      List.of("data", "op.log", "mem.log", "checkpoint.0", "checkpoint.1");
  static final long BLOCK = BlockRef.of(1, BlockRef.SLAB_BYTES + 4096);

  /** So many writes take both logs round more than once. */
  static final int A_LAP = 100;

  private static final LogSizes TINY = new LogSizes(64 << 10, 64 << 10);
  private static final int RECORD_BYTES = 1000;

  Media media() {
    return PoolDirectory.open(
        directory, blank -> Pool.format(blank, PoolIdentity.lone(Host.SYSTEM), TINY));
  }

  /** Opens the pool as a lone back-end does. */
  Pool start() {
    Pool pool = Pool.open(Host.SYSTEM, media(), DataGrowth.LARGEST_LIMIT_BYTES);
    pool.commits().waitFor(List.of());
    pool.commits().advance();
    pool.replayCommitted();
    pool.beginEpoch(pool.epochs().current() + 1, 0);
    return pool;
  }

  /** Adds one to the number so many times, each through both logs and a replay. */
  static void count(Pool pool, int times) {
    for (int i = 0; i < times; i++) {
      if (pool.reader(LogKind.MEM).tail() - pool.reader(LogKind.MEM).start()
          > pool.reader(LogKind.MEM).span() / 4) {
        pool.markWhole(); // Takes a checkpoint, before the pool would at a time of its own.
      }
      log(pool);
      byte[] bytes = new byte[RECORD_BYTES];
      Bytes.putLong(bytes, 0, number(pool) + 1);
      FoldRecord.Writer writer = new FoldRecord.Writer();
      writer.claim(1);
      writer.block(BlockRef.of(BlockRef.LARGEST_CLASS, BlockRef.offset(BLOCK)));
      writer.store(0, bytes, 0, bytes.length);
      byte[] payload = writer.finish(pool.reader(LogKind.OP).tail(), 32).payload();
      pool.append(LogKind.MEM, record(pool, LogKind.MEM, LogRecord.Type.FOLD, payload));
      pool.flush(LogKind.MEM);
      pool.commits().waitFor(List.of());
      pool.commits().advance();
      pool.replayCommitted();
    }
  }

  /** Makes one record of the op log durable. */
  static void log(Pool pool) {
    pool.append(
        LogKind.OP, record(pool, LogKind.OP, LogRecord.Type.WRITES, new byte[RECORD_BYTES]));
    pool.flush(LogKind.OP);
  }

  private static LogRecord record(Pool pool, LogKind log, LogRecord.Type type, byte[] payload) {
    long tail = pool.reader(log).tail();
    return new LogRecord(
        tail, pool.epochs().current(), type, 0, 0, 1, 1, 1, Reservation.NONE, payload);
  }

  static long number(Pool pool) {
    List<byte[]> blocks = new ArrayList<>();
    pool.betweenReplays(() -> pool.readBlocks(new long[] {BLOCK}, blocks));
    return Bytes.getLong(blocks.getFirst(), 0);
  }

  Path file(String name) {
    return directory.resolve(name);
  }

  PoolFiles copyTo(Path other) throws IOException {
    Files.createDirectory(other);
    for (String name : NAMES) {
      Files.copy(file(name), other.resolve(name));
    }
    return new PoolFiles(other);
  }

  /** Writes another copy's files over these, in place and without cutting them short first. */
  void overwrite(PoolFiles source, List<String> names) throws IOException {
    for (String name : names) {
      Files.write(file(name), Files.readAllBytes(source.file(name)), StandardOpenOption.WRITE);
    }
  }
}
