package io.asymkv.shm;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.fabric.Pipe;
import io.asymkv.host.IdleStrategy;
import io.asymkv.host.SharedArena;
import io.asymkv.linux.Libc;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/**
 * One end of two rings in a file that two processes have mapped.
 *
 * <pre>
 *    0 the front-end's words   256 the back-end's   4096 the ring to the back-end, then the other
 *
 * each side:  0 bytes written   8 its processor   64 bytes read   128 what it sleeps for   132 closed
 * </pre>
 *
 * Bytes count as written once the counter says so. Each end keeps its own counters on its heap and
 * checks the other's, so nothing in the file can lead it outside its rings.
 *
 * <p>An end that has to wait spins for a moment, says what it waits for, looks once more, and
 * sleeps on that word with a futex. So a busy pipe makes no system call, and an idle one costs
 * nothing.
 */
class ShmPipe implements Pipe {
  static final int RING_BYTES = 128 << 10;
  static final int RINGS_OFFSET = 4096;
  static final int FILE_BYTES = RINGS_OFFSET + 2 * RING_BYTES;

  private static final int SIDE_BYTES = 256;
  private static final int WRITTEN = 0;
  private static final int CPU = WRITTEN + Long.BYTES;
  private static final int READ = 64;
  private static final int WAIT_WORD = 128;
  private static final int CLOSED = WAIT_WORD + Integer.BYTES;

  private static final int AWAKE = 0;
  private static final int WANTS_BYTES = 1;
  private static final int WANTS_ROOM = 2;

  private static final VarHandle LONG = JAVA_LONG.varHandle();
  private static final VarHandle INT = JAVA_INT.varHandle();

  /** Which end this is, and how long it sleeps before it asks whether the other has died. */
  enum Side {
    FRONT_END(0, MILLISECONDS.toNanos(50)),
    BACK_END(1, SECONDS.toNanos(10));

    private final int index;
    private final long sleepNanos;

    Side(int index, long sleepNanos) {
      this.index = index;
      this.sleepNanos = sleepNanos;
    }
  }

  private final SharedArena memory = new SharedArena();
  private final MemorySegment file;
  private final Side side;
  private final long own;
  private final long other;
  private final long outRing;
  private final long inRing;
  private final BooleanSupplier otherDied;
  private final AtomicBoolean closed = new AtomicBoolean();
  private long written;
  private long read;

  ShmPipe(Path path, Side side, BooleanSupplier otherDied) throws IOException {
    int descriptor = Libc.open(path, true);
    try {
      this.file = Libc.map(descriptor, 0, FILE_BYTES, true, memory.arena());
    } finally {
      Libc.close(descriptor);
    }
    this.side = side;
    this.own = (long) side.index * SIDE_BYTES;
    this.other = SIDE_BYTES - own;
    this.outRing = RINGS_OFFSET + (long) side.index * RING_BYTES;
    this.inRing = RINGS_OFFSET + (1L - side.index) * RING_BYTES;
    this.otherDied = otherDied;
  }

  @Override
  public final void write(byte[] source, int offset, int length, long patienceNanos)
      throws IOException {
    enter(memory);
    try {
      for (int done = 0; done < length; ) {
        int at = (int) (written % RING_BYTES);
        int count =
            Math.min(Math.min(length - done, RING_BYTES - at), await(WANTS_ROOM, patienceNanos));
        MemorySegment.copy(source, offset + done, file, JAVA_BYTE, outRing + at, count);
        done += count;
        written += count;
        file.set(JAVA_INT, own + CPU, Libc.currentCpu());
        LONG.setVolatile(file, own + WRITTEN, written);
        wakeIfWaitingFor(WANTS_BYTES);
      }
    } finally {
      memory.leave();
    }
  }

  @Override
  public final void read(byte[] target, int offset, int length, long patienceNanos)
      throws IOException {
    enter(memory);
    try {
      for (int done = 0; done < length; ) {
        int at = (int) (read % RING_BYTES);
        int count =
            Math.min(Math.min(length - done, RING_BYTES - at), await(WANTS_BYTES, patienceNanos));
        MemorySegment.copy(file, JAVA_BYTE, inRing + at, target, offset + done, count);
        done += count;
        read += count;
        LONG.setVolatile(file, own + READ, read);
        wakeIfWaitingFor(WANTS_ROOM);
      }
    } finally {
      memory.leave();
    }
  }

  /** Enters memory that is closed with the connection. */
  static void enter(SharedArena memory) throws IOException {
    try {
      memory.enter();
    } catch (IllegalStateException e) {
      throw new IOException("closed", e);
    }
  }

  /** Wakes the other end if it sleeps for this. */
  private void wakeIfWaitingFor(int wanted) {
    if ((int) INT.getVolatile(file, other + WAIT_WORD) == wanted) {
      wake(other);
    }
  }

  private void wake(long whom) {
    INT.setVolatile(file, whom + WAIT_WORD, AWAKE);
    Libc.futexWake(file.address() + whom + WAIT_WORD);
  }

  /** How many bytes can be read, or written. */
  private int available(int wanted) throws IOException {
    long used =
        wanted == WANTS_BYTES
            ? (long) LONG.getVolatile(file, other + WRITTEN) - read
            : written - (long) LONG.getVolatile(file, other + READ);
    if (used < 0 || used > RING_BYTES) {
      throw new IOException("a ring's counter makes no sense");
    }
    return (int) (wanted == WANTS_BYTES ? used : RING_BYTES - used);
  }

  private int await(int wanted, long patienceNanos) throws IOException {
    int count = available(wanted);
    if (count > 0) {
      return count;
    }
    long start = System.nanoTime();
    // To spin on the processor that the other end needs would only keep it waiting.
    if (file.get(JAVA_INT, other + CPU) != Libc.currentCpu()) {
      while (count == 0 && IdleStrategy.spinAgain(start, IdleStrategy.SHM_SPIN_NANOS)) {
        count = available(wanted);
      }
    }
    return count > 0 ? count : sleep(wanted, start, patienceNanos);
  }

  private int sleep(int wanted, long start, long patienceNanos) throws IOException {
    for (boolean first = true; ; first = false) {
      INT.setVolatile(file, own + WAIT_WORD, wanted);
      int count = available(wanted);
      if (count > 0) {
        INT.setVolatile(file, own + WAIT_WORD, AWAKE);
        return count;
      }
      if (closed.get()
          || (int) INT.getVolatile(file, other + CLOSED) != 0
          || (!first && otherDied.getAsBoolean())) {
        throw new EOFException(closed.get() ? "closed" : "closed by the other side");
      }
      long left = patienceNanos - (System.nanoTime() - start);
      if (left <= 0) {
        throw new SocketTimeoutException(
            "silent for " + NANOSECONDS.toMillis(patienceNanos) + " ms");
      }
      Libc.futexWait(file.address() + own + WAIT_WORD, wanted, Math.min(left, side.sleepNanos));
    }
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      INT.setVolatile(file, own + CLOSED, 1);
      wake(other);
      wake(own);
      memory.close();
    }
  }
}
