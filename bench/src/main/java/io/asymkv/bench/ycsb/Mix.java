package io.asymkv.bench.ycsb;

import io.asymkv.bench.measure.CallPattern;
import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Workload;
import java.io.IOException;
import java.util.List;
import java.util.Properties;
import site.ycsb.WorkloadException;
import site.ycsb.measurements.Measurements;
import site.ycsb.workloads.CoreWorkload;

/** YCSB's six core workloads, with the data-integrity check on. */
public enum Mix {
  A("zipfian", "read", 50, "update"),
  B("zipfian", "read", 95, "update"),
  C("zipfian", "read", 100, "update"),
  D("latest", "read", 95, "insert"),
  E("zipfian", "scan", 95, "insert"),
  F("zipfian", "read", 50, "readmodifywrite");

  /** Puts a workload on a store. */
  public interface Target {
    Contender running(Workload workload) throws IOException, InterruptedException;
  }

  /** Where a cache answers, the clock and the histogram would cost a good part of a read. */
  private static final int TIMED_ONE_IN = 4;

  private final String distribution;
  private final String usual;
  private final int usualPercent;
  private final String other;

  Mix(String distribution, String usual, int usualPercent, String other) {
    this.distribution = distribution;
    this.usual = usual;
    this.usualPercent = usualPercent;
    this.other = other;
  }

  /** What a workload file would say, for records of one 64-byte field. */
  Properties properties(long records) {
    Properties properties = new Properties();
    properties.setProperty("workload", CoreWorkload.class.getName());
    properties.setProperty("recordcount", Long.toString(records));
    properties.setProperty("operationcount", "0");
    properties.setProperty("fieldcount", "1");
    properties.setProperty("fieldlength", Integer.toString(Pairs.VALUE_BYTES));
    properties.setProperty("dataintegrity", "true");
    properties.setProperty("requestdistribution", distribution);
    properties.setProperty("maxscanlength", "100");
    for (String operation : List.of("read", "update", "insert", "scan", "readmodifywrite")) {
      int percent =
          operation.equals(usual) ? usualPercent : operation.equals(other) ? 100 - usualPercent : 0;
      properties.setProperty(operation + "proportion", Double.toString(percent / 100.0));
    }
    return properties;
  }

  /** YCSB's own generator of operations, which remembers what it has inserted. */
  CoreWorkload generator(int records) {
    Properties properties = properties(records);
    Measurements.setProperties(properties);
    CoreWorkload generator = new CoreWorkload();
    try {
      generator.init(properties);
    } catch (WorkloadException e) {
      throw new IllegalStateException("YCSB refuses workload " + this + ".", e);
    }
    return generator;
  }

  /** Runs this in our own driver, on a store that holds {@link Records}. A wrong read fails it. */
  public Contender verified(int records, int threads, Target target)
      throws IOException, InterruptedException {
    CoreWorkload generator = generator(records);
    Contender contender =
        target.running(
            new Workload(
                CallPattern.of(threads).timingOneIn(usualPercent == 100 ? TIMED_ONE_IN : 1),
                caller -> {
                  Binding binding = new SessionBinding(caller.session());
                  return () -> generator.doTransaction(binding, caller);
                }));
    return new Contender(
        contender.name(),
        length -> {
          YcsbFigures before = YcsbFigures.ofThisProcess();
          Sample sample = contender.turn().take(length);
          YcsbFigures.ofThisProcess().requireNoFailureSince(before, contender.name());
          return sample;
        });
  }
}
