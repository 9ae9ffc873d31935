package io.asymkv.shm;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.asymkv.IncompatibleException;
import io.asymkv.fabric.PublishedHeader;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Transport;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Decoder;
import io.asymkv.host.Mutex;
import io.asymkv.host.SharedArena;
import io.asymkv.linux.CFunction;
import io.asymkv.linux.Libc;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A front-end's end: the rings, and the data area mapped read-only. */
final class ShmClientEnd extends ShmPipe implements Transport.ClientEnd {
  /** Mappings are multiples of this, which suits every alignment that device DAX can ask for. */
  private static final long MAPPING_UNIT_BYTES = 1L << 30;

  /** A published header is torn for a few nanoseconds at each commit. */
  private static final int HEADER_TRIES = 8;

  private final SharedArena pool = new SharedArena();
  private final long fileOffset;
  private final Mutex mapping = new Mutex();
  private int descriptor = -1;

  /** It reaches beyond the file's end, where nothing may be touched. */
  private volatile MemorySegment data = MemorySegment.NULL;

  static ShmClientEnd attach(Transport.Control control, long patienceNanos) throws IOException {
    Decoder answer = control.ask(new byte[0], patienceNanos);
    Path rings = Path.of(answer.getText());
    Path file = Path.of(answer.getText());
    String identity = answer.getText();
    ShmClientEnd clientEnd;
    try {
      clientEnd = new ShmClientEnd(rings, answer.getLong(), control);
    } catch (CFunction.Failure e) {
      if (e.errno() == Libc.ENOENT) {
        // A back-end that has given up on this connection has removed them, and will not answer.
        control.ask(new byte[0], patienceNanos);
      }
      throw unreachable(control, rings, e.getMessage());
    }
    try {
      clientEnd.open(control, file, identity);
      clientEnd.write(new byte[1], 0, 1, patienceNanos);
      return clientEnd;
    } catch (IOException | RuntimeException e) {
      clientEnd.close();
      throw e;
    }
  }

  private ShmClientEnd(Path rings, long fileOffset, Transport.Control control) throws IOException {
    super(rings, Side.FRONT_END, control::hasEnded);
    this.fileOffset = fileOffset;
  }

  private void open(Transport.Control control, Path file, String identity) {
    try {
      descriptor = Libc.open(file, false);
      if (!ShmTransport.identityOf(file).equals(identity)) {
        throw unreachable(control, file, "another file has that name here");
      }
      data = Libc.map(descriptor, fileOffset, MAPPING_UNIT_BYTES, false, pool.arena());
    } catch (IOException e) {
      throw unreachable(control, file, e.getMessage());
    }
  }

  private static IncompatibleException unreachable(
      Transport.Control control, Path path, @Nullable String why) {
    return new IncompatibleException(
        ("The back-end at %s shares no memory with this process: cannot map %s (%s). Run both on"
                + " one host as one user, with the same %s and pool path, or use ?fabric=tcp.")
            .formatted(control.address(), path, why, ShmTransport.DIRECTORY));
  }

  @Override
  public Reply.@Nullable Data read(Request.Read read, long patienceNanos) throws IOException {
    enter(pool);
    try {
      MemorySegment area = data;
      PublishedHeader published = null;
      for (int i = 0; published == null && i < HEADER_TRIES; i++) {
        VarHandle.acquireFence();
        published = PublishedHeader.load(area, PublishedHeader.OFFSET);
      }
      if (published == null || !published.answers(read)) {
        return null;
      }
      if (published.dataBytes() > area.byteSize()) {
        area = mapAtLeast(published.dataBytes());
      }
      VarHandle.acquireFence();
      List<byte[]> blocks = new ArrayList<>(read.blocks().length);
      for (long reference : read.blocks()) {
        long offset = BlockRef.offset(reference);
        blocks.add(area.asSlice(offset, BlockRef.capacity(reference)).toArray(JAVA_BYTE));
      }
      VarHandle.acquireFence();
      return area.get(JAVA_LONG, PublishedHeader.OFFSET) == published.sequence()
          ? published.reply(blocks)
          : null;
    } catch (IllegalStateException e) {
      throw new IOException("closed", e);
    } finally {
      pool.leave();
    }
  }

  /** The smaller mappings stay, as other threads may be reading from them. */
  private MemorySegment mapAtLeast(long bytes) {
    return mapping.get(
        () -> {
          if (descriptor >= 0 && data.byteSize() < bytes) {
            try {
              data =
                  Libc.map(
                      descriptor, fileOffset, 2 * Long.highestOneBit(bytes), false, pool.arena());
            } catch (CFunction.Failure e) {
              throw new IncompatibleException(
                  "Cannot map the pool (%s). Lift the limit on address space, or use ?fabric=tcp."
                      .formatted(e.getMessage()));
            }
          }
          if (data.byteSize() < bytes) {
            throw new IllegalStateException("The mapping is closed.");
          }
          return data;
        });
  }

  @Override
  public void close() {
    super.close();
    mapping.run(
        () -> {
          if (descriptor >= 0) {
            pool.close();
            Libc.close(descriptor);
            descriptor = -1;
          }
        });
  }
}
