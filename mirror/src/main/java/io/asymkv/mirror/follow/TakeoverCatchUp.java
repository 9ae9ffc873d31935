package io.asymkv.mirror.follow;

import io.asymkv.backend.log.LogReader;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.format.LogRecord;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.copy.PoolInspector;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.CopyReport.Contents;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.OutboundConnection;
import io.asymkv.mirror.protocol.Peers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Makes sure that a pool which has just been opened lacks no acknowledged record, before it takes
 * over.
 *
 * <p>A pool cannot tell by itself: its directory may have been put back from an older copy, and
 * damage to its last flush looks like a torn write. So it takes what the others have, and then asks
 * this:
 *
 * <pre>
 * it may not take over if                             since
 * a copy has a later epoch than ZooKeeper             ZooKeeper's records are the old ones
 * it does not hold ZooKeeper's commit mark            its files are older than what it acknowledged
 * a copy knows of a commit beyond its logs            the same, within the mark's lag
 * an in-sync copy has got further                     that one may have acknowledged more
 * no in-sync copy answers, and one may still exist    nobody vouches for it
 * </pre>
 */
public record TakeoverCatchUp(CopyContext context, Pool pool, long timeoutNanos) {
  /** What is wrong with an in-sync copy that does not hold the commit mark. */
  public static final String OLD_FILES =
      "it lacks writes that it has acknowledged, so its directory is an older copy or its disk lost them";

  /**
   * Lengthens the logs with all that the members in reach have under the pool's own history. The
   * last leader's lease must be over, and nothing else may append meanwhile.
   *
   * @throws IOException if the pool may still lack an acknowledged record
   */
  public void fetchAndVerify(PartitionRecord record, CommitMark mark) throws IOException {
    List<Contents> others = new ArrayList<>();
    List<String> silent = new ArrayList<>();
    for (String node : context.othersIn(record)) {
      try {
        Contents other = takeFrom(node).contents();
        if (other != null) {
          others.add(other);
        }
      } catch (IOException e) {
        silent.add(node);
      }
    }
    silent.retainAll(record.inSyncNodes());
    judge(PoolInspector.of(pool, context.copy(pool)), others, silent, record, mark);
  }

  private static void judge(
      Contents own,
      List<Contents> others,
      List<String> silent,
      PartitionRecord record,
      CommitMark mark)
      throws IOException {
    String remedy =
        (silent.isEmpty() ? "See" : "Start " + String.join(" or ", silent) + ", or see")
            + " 'asymkv force --help'";
    if (!own.holds(mark)) {
      throw new IOException(OLD_FILES + ". " + remedy);
    }
    boolean vouchedFor = false;
    for (Contents other : others) {
      String node = other.copy().node();
      if (other.epoch() > record.epoch()) {
        throw new IOException(
            node
                + " has a later epoch than ZooKeeper, whose data is an older copy. Empty it, and run 'asymkv rebuild-records'");
      }
      if (other.epoch() >= record.rewoundAt() && !own.reachesCommitOf(other)) {
        throw new IOException("it lacks committed writes that " + node + " has. " + remedy);
      }
      if (record.inSync().contains(other.copy())
          && other.holds(mark)
          && other.reachesCommitOf(own)) {
        if (Contents.BY_PROGRESS.compare(other, own) > 0) {
          throw new IOException(node + " has got further, and is left to take over");
        }
        vouchedFor = true;
      }
    }
    if (!vouchedFor && !silent.isEmpty()) {
      throw new IOException(
          "it may lack its last writes, which only another copy can tell. " + remedy);
    }
  }

  private CopyReport takeFrom(String node) throws IOException {
    try (OutboundConnection connection = context.peers().open(node, timeoutNanos)) {
      Message.Report answer =
          connection.ask(new Message.AskReport(false), Message.Report.class, timeoutNanos);
      CopyReport report = answer.copyOf(context.partition());
      if (report == null) {
        throw new IOException(node + " has yet to open its pool");
      }
      if (report.contents() != null) {
        for (LogKind kind : LogKind.values()) {
          take(connection, kind);
        }
      }
      return report;
    }
  }

  private void take(OutboundConnection connection, LogKind kind) throws IOException {
    LogReader log = pool.reader(kind);
    while (true) {
      Message.AskRecord request = new Message.AskRecord(context.partition(), kind, log.tail());
      int epoch = kind.epochAt(pool.epochs(), log.tail());
      LogRecord record = Peers.record(connection, request, epoch, timeoutNanos);
      if (record == null || !LogReceiver.fits(pool, kind, record)) {
        pool.flush(kind);
        return;
      }
      pool.append(kind, record);
    }
  }
}
