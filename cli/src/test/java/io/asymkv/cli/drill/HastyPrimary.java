package io.asymkv.cli.drill;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.backend.pool.CommitTracker;
import java.io.IOException;
import java.io.InputStream;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeTransform;
import java.lang.classfile.instruction.InvokeInstruction;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;

/** A planted bug: a {@link CommitTracker} that takes its mirrors to hold every record already. */
final class HastyPrimary {
  private HastyPrimary() {}

  /** Writes the class to a directory that is to go first on a class path. */
  static void writeTo(Path classes) throws IOException {
    AtomicInteger planted = new AtomicInteger();
    CodeTransform hurry =
        (code, element) -> {
          if (element instanceof InvokeInstruction call && call.name().equalsString("held")) {
            code.pop().pop().loadConstant(Long.MAX_VALUE);
            planted.incrementAndGet();
          } else {
            code.with(element);
          }
        };
    Path file = classes.resolve(CommitTracker.class.getName().replace('.', '/') + ".class");
    Files.createDirectories(file.getParent());
    try (InputStream original = CommitTracker.class.getResourceAsStream("CommitTracker.class")) {
      ClassFile tool = ClassFile.of();
      ClassTransform change = ClassTransform.transformingMethodBodies(hurry);
      Files.write(file, tool.transformClass(tool.parse(original.readAllBytes()), change));
    }
    assertThat(planted).as("the calls of Participant.held").hasPositiveValue();
  }
}
