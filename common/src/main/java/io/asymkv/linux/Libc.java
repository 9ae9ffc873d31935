package io.asymkv.linux;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;

/** The system calls that Java has no way to make. An interrupt disturbs none of them. */
public final class Libc {
  public static final int EPERM = 1;
  public static final int ENOENT = 2;
  public static final int EAGAIN = 11;
  public static final int ENOMEM = 12;
  public static final int ENODEV = 19;

  private static final int O_RDWR = 2;
  private static final int O_CLOEXEC = 0x80000;
  private static final int PROT_READ = 1;
  private static final int PROT_WRITE = 2;
  private static final int MAP_SHARED = 1;
  private static final int MADV_RANDOM = 1;
  private static final int LOCK_EX_NB = 2 | 4;
  private static final int SYS_FUTEX = Linux.ON_ARM ? 98 : 202;
  private static final int FUTEX_WAIT = 0;
  private static final int FUTEX_WAKE = 1;
  private static final short POLLIN = 1;
  private static final int RLIMIT_MEMLOCK = 8;

  private static final CFunction OPEN = function("open");
  private static final CFunction CLOSE = function("close");
  private static final CFunction FLOCK = function("flock");
  private static final CFunction FALLOCATE = function("fallocate");
  private static final CFunction MMAP = function("mmap");
  private static final CFunction MADVISE = function("madvise");
  private static final CFunction MUNMAP = function("munmap");
  private static final CFunction POLL = function("poll");
  private static final CFunction SYSCALL = function("syscall");
  private static final CFunction GETCPU = function("sched_getcpu");
  private static final CFunction GETRLIMIT = function("getrlimit");
  private static final CFunction STRERROR = function("strerror");

  private Libc() {}

  private static CFunction function(String name) {
    return CFunction.in(Linker.nativeLinker().defaultLookup(), name);
  }

  static String describe(int errno) {
    return CFunction.textAt(STRERROR.call(errno));
  }

  /** Opens a file or a device, and returns its descriptor. */
  public static int open(Path path, boolean writable) throws CFunction.Failure {
    try (Arena arena = Arena.ofConfined()) {
      long name = arena.allocateFrom(path.toString()).address();
      return OPEN.callForInt(name, O_CLOEXEC | (writable ? O_RDWR : 0));
    }
  }

  public static void close(int descriptor) {
    CLOSE.call(descriptor);
  }

  /** Locks a file until this descriptor is closed, or fails with {@link #EAGAIN}. */
  public static void lock(int descriptor) throws CFunction.Failure {
    FLOCK.callForInt(descriptor, LOCK_EX_NB);
  }

  /** Gives a range of a file its blocks, and lengthens the file to its end if need be. */
  public static void allocate(int descriptor, long offset, long bytes) throws CFunction.Failure {
    FALLOCATE.callForInt(descriptor, 0, offset, bytes);
  }

  /** Maps a range for as long as an arena lives. It may reach beyond the file's present end. */
  public static MemorySegment map(
      int descriptor, long offset, long bytes, boolean writable, Arena arena)
      throws CFunction.Failure {
    int protection = PROT_READ | (writable ? PROT_WRITE : 0);
    long address = MMAP.callForPointer(0, bytes, protection, MAP_SHARED, descriptor, offset);
    MemorySegment mapped =
        MemorySegment.ofAddress(address)
            .reinterpret(bytes, arena, _ -> MUNMAP.call(address, bytes));
    return writable ? mapped : mapped.asReadOnly();
  }

  /** Has a page fault in a mapping read only its own page. It is only a hint. */
  public static void adviseRandomAccess(MemorySegment mapping) {
    MADVISE.call(mapping.address(), mapping.byteSize(), MADV_RANDOM);
  }

  /** Sleeps if the 32-bit word at an address has that value. It may end early for no reason. */
  public static void futexWait(long address, int expected, long nanos) {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment time =
          arena.allocateFrom(JAVA_LONG, nanos / 1_000_000_000, nanos % 1_000_000_000);
      SYSCALL.call(SYS_FUTEX, address, FUTEX_WAIT, expected, time.address());
    }
  }

  /** Wakes whoever sleeps on a word, in any process. */
  public static void futexWake(long address) {
    SYSCALL.call(SYS_FUTEX, address, FUTEX_WAKE, Integer.MAX_VALUE);
  }

  /** Waits until a descriptor can be read, and says whether it can. It may give up early. */
  public static boolean awaitReadable(int descriptor, int millis) {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment request = arena.allocateFrom(JAVA_INT, descriptor, POLLIN);
      return (int) POLL.call(request.address(), 1, millis) > 0;
    }
  }

  /** The processor that this thread is running on. */
  public static int currentCpu() {
    return (int) GETCPU.call();
  }

  /** How many bytes this process may pin, or a negative number if there is no limit. */
  public static long lockedMemoryLimit() {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment limits = arena.allocate(JAVA_LONG, 2);
      GETRLIMIT.call(RLIMIT_MEMLOCK, limits.address());
      return limits.get(JAVA_LONG, 0);
    }
  }
}
