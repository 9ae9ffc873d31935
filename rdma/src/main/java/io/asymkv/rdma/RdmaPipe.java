package io.asymkv.rdma;

import static java.util.Objects.requireNonNull;

import com.ibm.disni.verbs.IbvMr;
import com.ibm.disni.verbs.IbvSendWR;
import io.asymkv.fabric.Pipe;
import io.asymkv.linux.CFunction;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Bytes in order over a connection. Each end has a ring, which the other fills by RDMA WRITE.
 *
 * <p>Every write carries an immediate number, which raises a completion once the bytes are in
 * place. A positive one counts new bytes. A negative one is a credit, and counts the bytes that its
 * sender has taken out of its own ring. Both are checked, so neither can lead outside a ring.
 */
abstract class RdmaPipe implements Pipe {
  private static final int RING_BYTES = Staging.BYTES;

  final Endpoint endpoint;
  final Staging staging;
  private final IbvMr ring;

  // These belong to the thread that reads or writes.
  private @Nullable Region otherRing;
  private long written;
  private long credited;
  private long arrived;
  private long taken;
  private long reported;

  RdmaPipe(Endpoint endpoint, Device device) throws IOException {
    this.endpoint = endpoint;
    this.ring =
        endpoint.allocate(
            device, RING_BYTES, IbvMr.IBV_ACCESS_LOCAL_WRITE | IbvMr.IBV_ACCESS_REMOTE_WRITE);
    this.staging = new Staging(endpoint, device);
  }

  final Region ring() {
    return Region.of(ring);
  }

  final void writeTo(Region other) {
    otherRing = other;
  }

  @Override
  public final void write(byte[] source, int offset, int length, long patienceNanos)
      throws IOException {
    for (int done = 0; done < length; ) {
      while (written - credited == RING_BYTES) {
        awaitImmediate(patienceNanos);
      }
      long room = Math.min(RING_BYTES - (written - credited), RING_BYTES - written % RING_BYTES);
      int count = (int) Math.min(length - done, room);
      post(
          MemorySegment.ofArray(source).asSlice((long) offset + done, count), count, patienceNanos);
      done += count;
      written += count;
    }
  }

  @Override
  public final void read(byte[] target, int offset, int length, long patienceNanos)
      throws IOException {
    for (int done = 0; done < length; ) {
      while (arrived == taken) {
        awaitImmediate(patienceNanos);
      }
      long at = taken % RING_BYTES;
      int count = (int) Math.min(length - done, Math.min(arrived - taken, RING_BYTES - at));
      MemorySegment into = MemorySegment.ofArray(target).asSlice((long) offset + done, count);
      endpoint.use(() -> into.copyFrom(CFunction.at(ring.getAddr() + at, count)));
      done += count;
      taken += count;
      if (taken - reported >= RING_BYTES / 2) {
        post(MemorySegment.NULL, (int) (reported - taken), patienceNanos);
        reported = taken;
      }
    }
  }

  private void post(MemorySegment bytes, int immediate, long patienceNanos) throws IOException {
    int length = (int) bytes.byteSize();
    long offset = written % RING_BYTES;
    IbvSendWR write =
        staging.transfer(
            IbvSendWR.IBV_WR_RDMA_WRITE_WITH_IMM, 0, length, requireNonNull(otherRing), offset);
    write.setImm_data(immediate);
    staging.use(
        memory -> {
          memory.copyFrom(bytes);
          endpoint.run(List.of(write), patienceNanos);
          return true;
        });
  }

  private void awaitImmediate(long patienceNanos) throws IOException {
    int immediate = endpoint.use(() -> endpoint.nextImmediate(patienceNanos));
    if (immediate > 0) {
      arrived += immediate;
    } else {
      credited -= immediate;
    }
    if (immediate == 0 || arrived - reported > RING_BYTES || credited > written) {
      throw new IOException("a ring's counter makes no sense");
    }
  }

  @Override
  public final void close() {
    endpoint.close();
  }
}
