package io.asymkv.cli.drill;

import io.asymkv.backend.pool.CommitTracker;
import io.asymkv.cluster.CommitMark;
import io.asymkv.mirror.follow.FollowDecision;
import java.io.IOException;
import java.lang.classfile.instruction.FieldInstruction;
import java.lang.classfile.instruction.InvokeInstruction;
import java.lang.classfile.instruction.ReturnInstruction;
import java.lang.constant.ClassDesc;
import java.nio.file.Path;

/**
 * A planted bug: a {@link CommitTracker} that takes its mirrors to hold every record already.
 *
 * <p>That alone loses nothing in a drill, since no mirror takes over without the commit mark, and
 * the old primary keeps what it committed. So those two guards are taken out as well.
 */
final class HastyPrimary {
  private HastyPrimary() {}

  /** Writes the classes to a directory that is to go first on a class path. */
  static void writeTo(Path classes) throws IOException {
    ClassPatch.replace(
        classes,
        CommitTracker.class,
        "heldByAll",
        element -> element instanceof InvokeInstruction call && call.name().equalsString("held"),
        code -> code.pop().pop().loadConstant(Long.MAX_VALUE));
    ClassPatch.replace(
        classes,
        CommitMark.class,
        "isHeldBy",
        element -> element instanceof ReturnInstruction,
        code -> code.pop().iconst_1().ireturn());
    ClassDesc decision = ClassDesc.of(FollowDecision.class.getName());
    ClassPatch.replace(
        classes,
        FollowDecision.class,
        "of",
        element -> element instanceof FieldInstruction field && field.name().equalsString("REFUSE"),
        code -> code.getstatic(decision, FollowDecision.FULL_COPY.name(), decision));
  }
}
