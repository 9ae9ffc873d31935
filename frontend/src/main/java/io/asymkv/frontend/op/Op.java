package io.asymkv.frontend.op;

import java.util.Arrays;

/** One committed operation. */
public sealed interface Op {
  /** Where it begins in the op log. That is the version of what it writes. */
  long position();

  /** The stamp of its record. */
  long time();

  /**
   * A put or a delete. The value stays in its record's payload.
   *
   * @param valueLength -1 for a delete
   * @param valuePosition where the value is in the op log
   */
  record Write(
      long position,
      long time,
      Key key,
      long deadline,
      byte[] payload,
      int valueOffset,
      int valueLength,
      long valuePosition)
      implements Op {

    public boolean isDelete() {
      return valueLength < 0;
    }

    public byte[] copyValue() {
      return Arrays.copyOfRange(payload, valueOffset, valueOffset + valueLength);
    }
  }

  /** A change to a queue or a stack. */
  sealed interface OnList extends Op {
    long table();
  }

  /** Adds an item, which is stored like the value of a put. Its position orders the items. */
  record Push(long position, long time, long table, Write item) implements OnList {}

  /** Removes the newest item or the oldest. Its record's condition made sure that there is one. */
  record Pop(long position, long time, long table, boolean newest) implements OnList {}

  /** Creates a table, unless its name is taken. */
  record Create(long position, long time, long table, String name, String kind, boolean replaces)
      implements Op {}

  /** Drops a table, if it is there. */
  record Drop(long position, long time, long table) implements Op {}
}
