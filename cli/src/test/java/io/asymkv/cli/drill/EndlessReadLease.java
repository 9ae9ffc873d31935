package io.asymkv.cli.drill;

import java.io.IOException;
import java.lang.classfile.instruction.FieldInstruction;
import java.lang.classfile.instruction.ReturnInstruction;
import java.nio.file.Path;

/** Planted bugs: one end of a read lease does not see that it has run out. */
final class EndlessReadLease {
  private EndlessReadLease() {}

  /** The holder goes on answering from its cache. */
  static void atTheHolder(Path classes) throws IOException, ClassNotFoundException {
    ClassPatch.replace(
        classes,
        Class.forName("io.asymkv.frontend.read.HeldReadLease"),
        "holdsAt",
        element -> element instanceof ReturnInstruction,
        code -> code.pop().iconst_1().ireturn());
  }

  /** The primary goes on waiting for the holder. */
  static void atThePrimary(Path classes) throws IOException, ClassNotFoundException {
    ClassPatch.replace(
        classes,
        Class.forName("io.asymkv.backend.primary.ReadLeases"),
        "review",
        element -> element instanceof FieldInstruction field && field.name().equalsString("until"),
        code -> code.pop().lload(code.parameterSlot(0)));
  }
}
