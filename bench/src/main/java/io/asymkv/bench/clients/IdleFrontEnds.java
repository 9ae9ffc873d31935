package io.asymkv.bench.clients;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.ProcessorTime;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.process.Machine;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.ClientGroup;
import io.asymkv.bench.subject.Pairs;
import java.io.IOException;

/** Front-ends in this process that have read and written, and now only stay connected. */
final class IdleFrontEnds implements AutoCloseable {
  private static final long CACHE_BYTES = 4 << 20;

  /** Enough cached reads for a front-end to ask for a read lease. */
  private static final int READS = 1000;

  private final ClientGroup<AsymKv> members = new ClientGroup<>();

  void connect(String url, Pairs data, int count) {
    for (int i = 0; i < count; i++) {
      AsymKv frontEnd = AsymKv.connect(url, CACHE_BYTES);
      members.add(frontEnd);
      byte[] key = data.key(i);
      frontEnd.table().put(key, data.value(i));
      for (int read = 0; read < READS; read++) {
        Pairs.verify(key, frontEnd.table().get(key));
      }
    }
  }

  /** Adds this process's time to that of a contender's clients. */
  Contender counted(Contender contender) {
    long self = ProcessHandle.current().pid();
    return new Contender(
        contender.name(),
        length -> {
          long before = Machine.processorNanos(self);
          Sample sample = contender.turn().take(length);
          return sample.with(ProcessorTime.ofClient(self, Machine.processorNanos(self) - before));
        });
  }

  @Override
  public void close() throws IOException {
    members.close();
  }
}
