package io.asymkv.cli.drill;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.backend.pool.CommitTracker;
import io.asymkv.cluster.CommitMark;
import io.asymkv.mirror.follow.FollowDecision;
import java.io.IOException;
import java.io.InputStream;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.CodeElement;
import java.lang.classfile.CodeTransform;
import java.lang.classfile.instruction.FieldInstruction;
import java.lang.classfile.instruction.InvokeInstruction;
import java.lang.classfile.instruction.ReturnInstruction;
import java.lang.constant.ClassDesc;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Predicate;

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
    replace(
        classes,
        CommitTracker.class,
        "heldByAll",
        element -> element instanceof InvokeInstruction call && call.name().equalsString("held"),
        code -> code.pop().pop().loadConstant(Long.MAX_VALUE));
    replace(
        classes,
        CommitMark.class,
        "isHeldBy",
        element -> element instanceof ReturnInstruction,
        code -> code.pop().iconst_1().ireturn());
    ClassDesc decision = ClassDesc.of(FollowDecision.class.getName());
    replace(
        classes,
        FollowDecision.class,
        "of",
        element -> element instanceof FieldInstruction field && field.name().equalsString("REFUSE"),
        code -> code.getstatic(decision, FollowDecision.FULL_COPY.name(), decision));
  }

  private static void replace(
      Path classes,
      Class<?> type,
      String methodName,
      Predicate<CodeElement> instruction,
      Consumer<CodeBuilder> replacement)
      throws IOException {
    AtomicInteger planted = new AtomicInteger();
    CodeTransform plant =
        (code, element) -> {
          if (instruction.test(element)) {
            replacement.accept(code);
            planted.incrementAndGet();
          } else {
            code.with(element);
          }
        };
    Path file = classes.resolve(type.getName().replace('.', '/') + ".class");
    Files.createDirectories(file.getParent());
    try (InputStream original = type.getResourceAsStream(type.getSimpleName() + ".class")) {
      ClassFile tool = ClassFile.of();
      ClassTransform change =
          ClassTransform.transformingMethodBodies(
              method -> method.methodName().equalsString(methodName), plant);
      Files.write(file, tool.transformClass(tool.parse(original.readAllBytes()), change));
    }
    assertThat(planted).as("replacements in %s", methodName).hasPositiveValue();
  }
}
