package io.asymkv.mirror.lead;

import io.asymkv.backend.pool.LogKind;
import io.asymkv.cluster.CopyId;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the leader knows of one other copy. Any thread may read it. */
final class MirrorProgress {
  /** How many leases a mirror that answers may go without getting further. */
  private static final int STUCK_LEASES = 5;

  private static final long NOTHING = -1;

  final CopyId copy;

  /** Whether its data area is complete, by its own word. */
  volatile boolean whole;

  private volatile @Nullable LogSender ops;
  private volatile @Nullable LogSender transactions;

  MirrorProgress(CopyId copy) {
    this.copy = copy;
  }

  @Nullable LogSender sender(LogKind log) {
    return log == LogKind.OP ? ops : transactions;
  }

  /** Puts a feed in the place of any earlier one. */
  void attach(LogKind log, LogSender sender) {
    LogSender earlier = sender(log);
    if (log == LogKind.OP) {
      ops = sender;
    } else {
      transactions = sender;
    }
    if (earlier != null) {
      earlier.abandon();
    }
  }

  List<LogSender> senders() {
    return Stream.of(ops, transactions).filter(Objects::nonNull).toList();
  }

  /** How far it durably holds a log under this epoch's history. */
  long held(LogKind log) {
    LogSender sender = sender(log);
    return sender == null ? NOTHING : sender.held();
  }

  boolean isUp() {
    return isOpen(ops) && isOpen(transactions);
  }

  private static boolean isOpen(@Nullable LogSender sender) {
    return sender != null && sender.isOpen();
  }

  /** Whether it has yet to open both feeds for the first time. */
  boolean isAwaited() {
    return ops == null || transactions == null;
  }

  /** Whether commits can wait for it without a noticeable pause. */
  boolean isNear() {
    return isUp()
        && whole
        && senders().stream().allMatch(f -> f.lag() < LogSender.WINDOW_BYTES / 2);
  }

  boolean isNearlyLapped() {
    LogSender op = ops;
    LogSender mem = transactions;
    return op != null && mem != null && isUp() && (op.isNearlyLapped() || mem.isNearlyLapped());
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
