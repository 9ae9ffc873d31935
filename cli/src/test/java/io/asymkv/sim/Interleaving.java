package io.asymkv.sim;

import static java.lang.constant.ConstantDescs.CD_int;
import static java.lang.constant.ConstantDescs.CD_void;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassModel;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeElement;
import java.lang.classfile.instruction.FieldInstruction;
import java.lang.classfile.instruction.InvokeInstruction;
import java.lang.constant.ClassDesc;
import java.lang.constant.MethodTypeDesc;
import java.lang.reflect.AccessFlag;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Loads a second copy of the project, in which the protocol code calls {@link Simulation#reach}
 * around each use of a volatile field, an atomic, a lock or a concurrent collection. So seeds also
 * explore the races in code that takes no lock, and the product needs no hook for it.
 */
final class Interleaving extends ClassLoader {
  private static final String PROJECT = "io.asymkv.";
  private static final Pattern PROTOCOL =
      Pattern.compile("io\\.asymkv\\.(host|cluster|backend|frontend|mirror)\\..*");
  private static final ClassDesc SIMULATION = ClassDesc.of(PROJECT + "sim.Simulation");
  private static final MethodTypeDesc REACH = MethodTypeDesc.of(CD_void, CD_int);

  private final Map<String, ClassModel> models = new HashMap<>();

  Interleaving() {
    super(Interleaving.class.getClassLoader());
  }

  @Override
  protected synchronized Class<?> loadClass(String name, boolean resolve)
      throws ClassNotFoundException {
    if (!name.startsWith(PROJECT)) {
      return super.loadClass(name, resolve);
    }
    Class<?> loaded = findLoadedClass(name);
    if (loaded != null) {
      return loaded;
    }
    String path = name.replace('.', '/');
    byte[] bytes = PROTOCOL.matcher(name).matches() ? instrument(path) : bytesOf(path);
    return defineClass(name, bytes, 0, bytes.length);
  }

  private byte[] instrument(String path) {
    int[] site = {path.hashCode()};
    return ClassFile.of()
        .transformClass(
            modelOf(path),
            ClassTransform.transformingMethodBodies(
                method -> !method.methodName().equalsString("<clinit>"),
                (code, element) -> {
                  if (isShared(element)) {
                    code.loadConstant(site[0]++).invokestatic(SIMULATION, "reach", REACH);
                    code.with(element);
                    code.loadConstant(site[0]++).invokestatic(SIMULATION, "reach", REACH);
                  } else {
                    code.with(element);
                  }
                }));
  }

  private boolean isShared(CodeElement element) {
    return switch (element) {
      case FieldInstruction access when access.owner().asInternalName().startsWith("io/asymkv/") ->
          modelOf(access.owner().asInternalName()).fields().stream()
              .filter(field -> field.fieldName().equalsString(access.name().stringValue()))
              .anyMatch(field -> field.flags().has(AccessFlag.VOLATILE));
      case InvokeInstruction call -> {
        String owner = call.owner().asInternalName();
        // The overlay and the queues are concurrent collections behind plain interfaces.
        yield owner.startsWith("java/util/concurrent/atomic/")
            || owner.equals("io/asymkv/host/Mutex")
            || owner.equals("io/asymkv/frontend/local/Overlay")
            || owner.equals("java/util/Queue")
            || owner.equals("java/util/NavigableMap");
      }
      default -> false;
    };
  }

  private ClassModel modelOf(String path) {
    return models.computeIfAbsent(path, _ -> ClassFile.of().parse(bytesOf(path)));
  }

  private byte[] bytesOf(String path) {
    try (InputStream in = getParent().getResourceAsStream(path + ".class")) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
