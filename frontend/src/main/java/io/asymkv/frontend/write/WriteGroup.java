package io.asymkv.frontend.write;

import static java.util.Objects.requireNonNull;

import io.asymkv.fabric.Request;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The pending writes that share one record. Whoever holds the write connection owns it. */
final class WriteGroup {
  private static final int MAX_OPS = 2048;

  final List<PendingWrite> members = new ArrayList<>();
  private final int maxBytes;
  private int bytes;
  private int ops;

  /** What the members write. Only a transaction's arrival makes it worth collecting. */
  private @Nullable Set<Long> written;

  private boolean writesEverything;

  /** The request, once it has been made. */
  Request.@Nullable Append append;

  /** Whether a try may have reached the log, after which the group must be seen through. */
  boolean inDoubt;

  /** The op log was applied so far when the members' conditions were checked. */
  final long checkedAt;

  WriteGroup(int maxBytes, long checkedAt) {
    this.maxBytes = maxBytes;
    this.checkedAt = checkedAt;
  }

  int ops() {
    return ops;
  }

  boolean isTurn() {
    return members.getFirst().writeSet == null;
  }

  boolean hasRoomFor(PendingWrite next) {
    return members.isEmpty()
        || (next.writeSet != null
            && !next.alone
            && !isTurn()
            && !members.getFirst().alone
            && bytes + weight(next, next.writeSet) <= maxBytes
            && ops + next.writeSet.ops() <= MAX_OPS);
  }

  private static int weight(PendingWrite pending, WriteSet writeSet) {
    return writeSet.bytes() + Long.BYTES * pending.condition.read().length;
  }

  /** Whether a member writes any of the hashes. */
  boolean writesAny(long[] hashes) {
    if (members.isEmpty()) {
      return false;
    }
    if (written == null) {
      written = new HashSet<>();
      for (PendingWrite member : members) {
        requireNonNull(member.writeSet).forEachHash(written::add);
      }
    }
    return writesEverything || Arrays.stream(hashes).anyMatch(written::contains);
  }

  void add(PendingWrite next) {
    members.add(next);
    WriteSet writeSet = next.writeSet;
    if (writeSet != null) {
      bytes += weight(next, writeSet);
      ops += writeSet.ops();
      writesEverything |= writeSet.touchesEverything();
      if (written != null) {
        writeSet.forEachHash(written::add);
      }
    }
  }

  Request.Append toAppend(long sequence, boolean alone, Request.Progress progress) {
    WriteSet all = requireNonNull(members.getFirst().writeSet);
    if (members.size() > 1) {
      all = new WriteSet(bytes);
      for (PendingWrite member : members) {
        all.add(requireNonNull(member.writeSet));
      }
    }
    // The others in a shared record would have to wait for the turn's end.
    long turnNanos = members.size() == 1 ? members.getFirst().turnNanos : 0;
    return all.toAppend(
        sequence,
        condition(),
        alone,
        turnNanos == 0 ? null : new Request.TurnWanted(turnNanos, progress));
  }

  private Request.Condition condition() {
    long[] read = Request.Condition.NONE.read();
    long before = Request.Condition.NONE.before();
    for (PendingWrite member : members) {
      if (member.isConditional()) {
        long[] more = member.condition.read();
        read = Arrays.copyOf(read, read.length + more.length);
        System.arraycopy(more, 0, read, read.length - more.length, more.length);
        before = Math.min(before, member.condition.before());
      }
    }
    return new Request.Condition(read, checkedAt, before);
  }
}
