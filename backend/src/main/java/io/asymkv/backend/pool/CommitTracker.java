package io.asymkv.backend.pool;

import io.asymkv.backend.log.Log;
import io.asymkv.host.Mutex;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The one owner of commit in a pool: nothing else moves either log's committed position.
 *
 * <ul>
 *   <li>In a leader, a record is committed once this copy has it durably, and every {@link
 *       Participant} holds it. Whoever gets further calls {@link #advance}.
 *   <li>Any other copy {@linkplain #learn learns} what is committed, as far as it has it durably.
 *   <li>A position is published for one-sided readers before anybody else can see it.
 * </ul>
 *
 * All methods are thread-safe, and none waits for a disk.
 */
public final class CommitTracker {
  /** Someone that commits wait for, such as an in-sync mirror or the holders of read leases. */
  public interface Participant {
    /** How far it holds a log under this epoch's history. It must not block. */
    long held(LogKind log);
  }

  private final OpLogState opState;
  private final Log memLog;
  private final Runnable onFoldCommitted;
  private final Runnable onProgress;
  private final Mutex mutex = new Mutex();

  /** Null unless this copy leads. */
  private @Nullable List<? extends Participant> participants;

  private Participant readers = _ -> Long.MAX_VALUE;

  CommitTracker(OpLogState opState, Log memLog, Runnable onFoldCommitted, Runnable onProgress) {
    this.opState = opState;
    this.memLog = memLog;
    this.onFoldCommitted = onFoldCommitted;
    this.onProgress = onProgress;
  }

  /** How far the op log is committed. */
  public CommitPoint opLog() {
    return opState.committed();
  }

  public long memLog() {
    return memLog.committed();
  }

  public Positions positions() {
    return new Positions(opLog().position(), memLog());
  }

  /** Makes this copy the leader, whose commits wait for just these from now on. */
  public void waitFor(List<? extends Participant> others) {
    mutex.run(() -> participants = others);
  }

  /** Has commits wait for the holders of read leases too, until the leadership ends. */
  public void waitForReaders(Participant holders) {
    mutex.run(() -> readers = holders);
  }

  /** Ends the leadership. Once it returns, no participant commits anything. */
  public void stopLeading() {
    mutex.run(
        () -> {
          participants = null;
          readers = _ -> Long.MAX_VALUE;
        });
  }

  /** Commits all that a leader can, and tells the pool's listener. Call it with no lock held. */
  public void advance() {
    mutex.run(
        () -> {
          List<? extends Participant> others = participants;
          if (others != null) {
            commit(LogKind.OP, heldByAll(others, LogKind.OP));
            commit(LogKind.MEM, heldByAll(others, LogKind.MEM));
          }
        });
    onProgress.run();
  }

  private long heldByAll(List<? extends Participant> others, LogKind log) {
    // In this order: the readers' answer says nothing about records that are appended after it.
    long held = (log == LogKind.OP ? opState.log() : memLog).durable();
    held = Math.min(held, readers.held(log));
    for (Participant other : others) {
      held = Math.min(held, other.held(log));
    }
    return held;
  }

  /** Takes the word of a leader, or of a committed fold record, for how far a log is committed. */
  public void learn(LogKind log, long position) {
    if (position > positions().of(log)) {
      mutex.run(() -> commit(log, position));
    }
  }

  private void commit(LogKind log, long position) {
    if (log == LogKind.OP) {
      opState.commit(position);
    } else if (Math.min(position, memLog.durable()) > memLog.committed()) {
      memLog.commit(Math.min(position, memLog.durable()));
      onFoldCommitted.run();
    }
  }
}
