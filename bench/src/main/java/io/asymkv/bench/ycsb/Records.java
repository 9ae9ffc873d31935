package io.asymkv.bench.ycsb;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.bench.subject.Dataset;
import io.asymkv.bench.subject.Session;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import site.ycsb.BasicDB;
import site.ycsb.ByteIterator;
import site.ycsb.DB;
import site.ycsb.Status;
import site.ycsb.workloads.CoreWorkload;

/** The records that YCSB's load phase would insert, in the order of their keys. */
public final class Records implements Dataset {
  private final List<Session.Pair> records = new ArrayList<>();

  public Records(int count) {
    DB collector =
        new BasicDB() {
          @Override
          public Status insert(String table, String key, Map<String, ByteIterator> values) {
            records.add(new Session.Pair(key.getBytes(UTF_8), Fields.encode(values)));
            return Status.OK;
          }
        };
    CoreWorkload generator = Mix.C.generator(count);
    while (records.size() < count) {
      generator.doInsert(collector, this);
    }
    records.sort(Comparator.comparing(Session.Pair::key, Arrays::compareUnsigned));
  }

  @Override
  public int size() {
    return records.size();
  }

  @Override
  public byte[] key(int index) {
    return records.get(index).key();
  }

  @Override
  public byte[] value(int index) {
    return records.get(index).value();
  }
}
