package io.asymkv.cli.drill;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.CodeElement;
import java.lang.classfile.CodeTransform;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Plants a bug in a copy of a class, in a directory that is to go first on a class path. */
final class ClassPatch {
  private ClassPatch() {}

  static void replace(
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
