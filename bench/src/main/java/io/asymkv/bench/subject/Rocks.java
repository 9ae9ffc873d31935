package io.asymkv.bench.subject;

import io.asymkv.bench.measure.Sample;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Cache;
import org.rocksdb.CompressionType;
import org.rocksdb.Filter;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/** RocksDB in this process, with synchronous writes and a Bloom filter. */
public final class Rocks extends StoreUnderTest {
  public static final String NAME = "RocksDB";

  private static final int BLOOM_BITS_PER_KEY = 10;
  private static final int LOADED_AT_ONCE = 10_000;
  private static final Duration POLL = Duration.ofMillis(10);

  static {
    RocksDB.loadLibrary();
  }

  private final Filter filter = new BloomFilter(BLOOM_BITS_PER_KEY);
  private final WriteOptions durably = new WriteOptions().setSync(true);
  private final Cache cache;
  private final Options options;
  private final RocksDB db;

  public Rocks(Path directory, long cacheBytes) {
    cache = new LRUCache(cacheBytes);
    options =
        new Options()
            .setCreateIfMissing(true)
            .setCompressionType(CompressionType.NO_COMPRESSION)
            .setTableFormatConfig(
                new BlockBasedTableConfig().setBlockCache(cache).setFilterPolicy(filter));
    try {
      db = RocksDB.open(options, directory.toString());
    } catch (RocksDBException e) {
      throw failure(e);
    }
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public Session session() {
    return new Calls();
  }

  /** Leaves the data in one sorted run, which is the best case for reads. */
  @Override
  public void load(Dataset data) {
    try (WriteOptions unlogged = new WriteOptions().setDisableWAL(true);
        WriteBatch batch = new WriteBatch()) {
      for (int i = 0; i < data.size(); i++) {
        batch.put(data.key(i), data.value(i));
        if (batch.count() == LOADED_AT_ONCE || i == data.size() - 1) {
          db.write(unlogged, batch);
          batch.clear();
        }
      }
      db.compactRange();
    } catch (RocksDBException e) {
      throw failure(e);
    }
  }

  /** Flushes and compactions that outlast the callers are not counted against RocksDB. */
  @Override
  public Sample measure(Workload workload, Duration length) throws InterruptedException {
    Sample sample = drive(workload, length, () -> {});
    try {
      while (db.getLongProperty("rocksdb.num-running-flushes") > 0
          || db.getLongProperty("rocksdb.num-running-compactions") > 0) {
        Thread.sleep(POLL);
      }
    } catch (RocksDBException e) {
      throw failure(e);
    }
    return sample;
  }

  private static IllegalStateException failure(RocksDBException cause) {
    return new IllegalStateException("RocksDB failed: " + cause.getMessage(), cause);
  }

  @Override
  public void close() {
    db.close();
    options.close();
    durably.close();
    cache.close();
    filter.close();
  }

  private final class Calls implements Session {
    @Override
    public byte @Nullable [] get(byte[] key) {
      try {
        return db.get(key);
      } catch (RocksDBException e) {
        throw failure(e);
      }
    }

    @Override
    public void put(byte[] key, byte[] value) {
      try {
        db.put(durably, key, value);
      } catch (RocksDBException e) {
        throw failure(e);
      }
    }

    @Override
    public void pipeline(List<Pair> puts) {
      try (WriteBatch batch = new WriteBatch()) {
        for (Pair put : puts) {
          batch.put(put.key(), put.value());
        }
        db.write(durably, batch);
      } catch (RocksDBException e) {
        throw failure(e);
      }
    }

    @Override
    public void delete(byte[] key) {
      try {
        db.delete(durably, key);
      } catch (RocksDBException e) {
        throw failure(e);
      }
    }

    @Override
    public List<byte[]> scan(byte[] start, int count) {
      List<byte[]> values = new ArrayList<>(count);
      try (RocksIterator entries = db.newIterator()) {
        for (entries.seek(start); values.size() < count && entries.isValid(); entries.next()) {
          values.add(entries.value());
        }
        entries.status();
      } catch (RocksDBException e) {
        throw failure(e);
      }
      return values;
    }
  }
}
