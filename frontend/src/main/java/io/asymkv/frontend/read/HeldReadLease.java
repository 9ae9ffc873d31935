package io.asymkv.frontend.read;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.fabric.Reply.Notice;
import io.asymkv.frontend.table.TableInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One grant of a read lease. It is immutable.
 *
 * <p>A read that it covers has seen all that was committed before the read began, if the local
 * state has reached {@link #required}, and the lease still holds after the read.
 *
 * @param untilNanos when it ends on this host's clock
 * @param receivedAt when the grant came
 * @param tables those that it covers, or null for all
 */
record HeldReadLease(
    int epoch,
    long untilNanos,
    long receivedAt,
    long from,
    List<Notice> notices,
    @Nullable List<ReadDemand.Counts> tables) {
  /** Longer than the kernel lets a thread run before it looks for another. */
  private static final long WRITER_AT_WORK_NANOS = MILLISECONDS.toNanos(5);

  /** Whether a notice is so fresh that its commit may be under way, or its writer's next. */
  boolean showsWriterAt(long nanos) {
    return !notices.isEmpty() && nanos - receivedAt < WRITER_AT_WORK_NANOS;
  }

  boolean holdsAt(long nanos) {
    return untilNanos - nanos > 0;
  }

  /** Whether it covers a table, or with none the catalog. */
  boolean covers(@Nullable TableInfo table) {
    return tables == null || countsOf(table) != null;
  }

  ReadDemand.@Nullable Counts countsOf(@Nullable TableInfo table) {
    for (int i = 0; tables != null && table != null && i < tables.size(); i++) {
      if (tables.get(i).table == table.id()) {
        return tables.get(i);
      }
    }
    return null;
  }

  /** The end of the last record that may be committed, and may have changed what is read. */
  long required(ReadScope scope) {
    for (int i = notices.size() - 1; i >= 0; i--) {
      if (scope.isChangedBy(notices.get(i).written())) {
        return Math.max(from, notices.get(i).end());
      }
    }
    return from;
  }
}
