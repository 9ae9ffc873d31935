package io.asymkv.frontend.fold;

import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.local.Overlay;
import io.asymkv.frontend.local.View;
import io.asymkv.frontend.op.Op;
import java.util.ArrayList;
import java.util.List;

/**
 * The oldest operations of the overlay, which one fold takes on.
 *
 * @param folded the position that the indexes reach with them
 * @param stamp a time that a record before that position has reached
 */
record FoldInput(View view, List<Op> ops, long folded, long stamp) {
  /** Bounds the heap that a fold takes. */
  private static final long MAX_BYTES = 4 << 20;

  static FoldInput none(LocalState.State state) {
    return new FoldInput(state.view(), List.of(), state.view().folded(), 0);
  }

  /** Takes up to {@code maxOps} operations, and at least one if there is any. */
  static FoldInput of(LocalState.State state, Overlay overlay, int maxOps) {
    List<Op> ops = new ArrayList<>(Math.min(maxOps, state.backlog()));
    long bytes = 0;
    for (Op op : overlay.ops()) {
      bytes += Overlay.bytesOf(op);
      boolean full = !ops.isEmpty() && (ops.size() >= maxOps || bytes > MAX_BYTES);
      // A table that replaces another has a drop at its own position, and they stay together.
      if (full && op.position() > ops.getLast().position()) {
        return new FoldInput(state.view(), ops, op.position(), ops.getLast().time());
      }
      ops.add(op);
    }
    return new FoldInput(state.view(), ops, state.applied(), state.stamp());
  }
}
