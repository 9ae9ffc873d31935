package io.asymkv.backend.medium;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.asymkv.IncompatibleException;
import io.asymkv.PoolInUseException;
import io.asymkv.host.SharedArena;
import io.asymkv.linux.CFunction;
import io.asymkv.linux.Libc;
import io.asymkv.linux.Linux;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A DAX device, locked against other back-ends and mapped whole by {@code libpmem}. */
public final class DaxDevice implements AutoCloseable {
  private static final Path DEVICES = Path.of("/sys/bus/dax/devices");

  private final Path path;
  private final MediumKind kind;
  private final int descriptor;
  private final SharedArena mapping = new SharedArena();
  private final MemorySegment memory;
  private final MethodHandle persist;

  /** Whether a path names a DAX device, perhaps through a link. */
  public static boolean isOne(Path path) {
    try {
      Path real = path.toRealPath();
      return real.startsWith("/dev")
          && real.toString().matches(".*/dax\\d+\\.\\d+")
          && Files.exists(DEVICES.resolve(String.valueOf(real.getFileName())));
    } catch (IOException e) {
      return false;
    }
  }

  /** Lists the devices that a pool can be put on, or throws what is missing. */
  public static List<Path> probe() throws IOException {
    List<Path> devices = List.of();
    if (Files.isDirectory(DEVICES)) {
      try (Stream<Path> entries = Files.list(DEVICES)) {
        devices =
            entries
                .map(entry -> Path.of("/dev").resolve(entry.getFileName()))
                .filter(Files::exists)
                .sorted()
                .toList();
      }
    }
    if (devices.isEmpty()) {
      throw new IncompatibleException(
          "This machine has no DAX device. Make one with 'ndctl create-namespace -m devdax'.");
    }
    library();
    return devices;
  }

  private static SymbolLookup library() {
    return Linux.library("Device DAX", "libpmem.so.1", "libpmem1");
  }

  DaxDevice(Path path) throws IOException {
    SymbolLookup library = library();
    this.path = path;
    this.kind = MediumKind.ofDevice(path, Hardware.SYSTEM);
    // Unlike a CFunction, this keeps the mapping alive for the length of the call.
    FunctionDescriptor signature = FunctionDescriptor.ofVoid(ValueLayout.ADDRESS, JAVA_LONG);
    this.persist =
        Linker.nativeLinker().downcallHandle(library.findOrThrow("pmem_persist"), signature);
    this.descriptor = Libc.open(path, true);
    try (Arena call = Arena.ofConfined()) {
      Libc.lock(descriptor);
      MemorySegment length = call.allocate(JAVA_LONG);
      long name = call.allocateFrom(path.toString()).address();
      long address =
          CFunction.in(library, "pmem_map_file").callForPointer(name, 0, 0, 0, length.address(), 0);
      long bytes = length.get(JAVA_LONG, 0);
      CFunction unmap = CFunction.in(library, "pmem_unmap");
      this.memory =
          MemorySegment.ofAddress(address)
              .reinterpret(bytes, mapping.arena(), _ -> unmap.call(address, bytes));
    } catch (CFunction.Failure e) {
      Libc.close(descriptor);
      if (e.errno() == Libc.EAGAIN) {
        throw new PoolInUseException(
            "The pool in "
                + path
                + " is in use. Stop its user, or share it through 'asymkv backend'.");
      }
      throw e;
    }
  }

  Path path() {
    return path;
  }

  MediumKind kind() {
    return kind;
  }

  MemorySegment memory() {
    return memory;
  }

  /** Copies from a slice of the memory. Readers hold no lock, so this may race with closing. */
  void load(MemorySegment slice, long offset, byte[] target, int targetOffset, int length) {
    mapping.enter();
    try {
      MemorySegment.copy(slice, ValueLayout.JAVA_BYTE, offset, target, targetOffset, length);
    } finally {
      mapping.leave();
    }
  }

  /** Writes a slice of the memory back from the caches, with no system call. */
  void persist(MemorySegment range) {
    try {
      persist.invokeExact(range, range.byteSize());
    } catch (Throwable e) {
      throw new FlushFailedException(path.toString(), new IOException(e));
    }
  }

  @Override
  public void close() {
    mapping.close();
    Libc.close(descriptor);
  }
}
