package io.asymkv.mirror.lead;

import io.asymkv.backend.pool.CommitTracker;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.cluster.CopyId;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the leader knows of one other copy. Any thread may read it. */
final class MirrorProgress implements CommitTracker.Participant {
  /** How many leases a mirror that answers may go without getting further. */
  private static final int STUCK_LEASES = 5;

  private static final long NOTHING = -1;

  final CopyId copy;

  /** Whether its data area is complete, by its own word. */
  volatile boolean whole;

  private volatile @Nullable LogSender ops;
  private volatile @Nullable LogSender mem;

  MirrorProgress(CopyId copy) {
    this.copy = copy;
  }

  @Nullable LogSender sender(LogKind log) {
    return log == LogKind.OP ? ops : mem;
  }

  /** Puts a sender in the place of any earlier one. */
  void attach(LogKind log, LogSender sender) {
    LogSender earlier = sender(log);
    if (log == LogKind.OP) {
      ops = sender;
    } else {
      mem = sender;
    }
    if (earlier != null) {
      earlier.abandon();
    }
  }

  List<LogSender> senders() {
    return Stream.of(ops, mem).filter(Objects::nonNull).toList();
  }

  @Override
  public long held(LogKind log) {
    LogSender sender = sender(log);
    return sender == null ? NOTHING : sender.held();
  }

  boolean isUp() {
    return isOpen(ops) && isOpen(mem);
  }

  private static boolean isOpen(@Nullable LogSender sender) {
    return sender != null && sender.isOpen();
  }

  /** Whether it has yet to open both senders for the first time. */
  boolean isAwaited() {
    return ops == null || mem == null;
  }

  /** Whether commits can wait for it without a noticeable pause. */
  boolean isNear() {
    return isUp()
        && whole
        && senders().stream().allMatch(f -> f.lag() < LogSender.WINDOW_BYTES / 2);
  }

  boolean isNearlyLapped() {
    LogSender op = ops;
    LogSender folds = mem;
    return op != null && folds != null && isUp() && (op.isNearlyLapped() || folds.isNearlyLapped());
  }

  /** Whether its connections are open, but it is silent on all or stuck on one. */
  boolean hasStalled(long now, long leaseNanos) {
    List<LogSender> open = senders().stream().filter(LogSender::isOpen).toList();
    return !open.isEmpty()
        && (open.stream().allMatch(sender -> now - sender.heardAt() > leaseNanos)
            || open.stream()
                .anyMatch(sender -> now - sender.progressAt(now) > STUCK_LEASES * leaseNanos));
  }
}
