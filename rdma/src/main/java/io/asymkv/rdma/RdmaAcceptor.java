package io.asymkv.rdma;

import com.ibm.disni.verbs.IbvMr;
import io.asymkv.fabric.ExposedMemory;
import io.asymkv.fabric.Transport;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;

/**
 * A primary's registrations. The data area is registered read-only, in chunks that end where its
 * mappings do, so no block lies across two. What the pool has grown by is added when a front-end
 * first asks for it. All stay pinned until the primary stops.
 */
final class RdmaAcceptor implements Transport.Acceptor {
  /** DiSNI's lengths are of type {@code int}. */
  private static final long CHUNK_BYTES = 1L << 30;

  /** All that one device has registered. */
  record Keys(Region lockWord, List<Region> data) {}

  private final ExposedMemory exposed;
  private final ReentrantLock lock = new ReentrantLock();
  private final Resources resources = new Resources();
  private final Map<Device, Keys> registered = new HashMap<>();
  private volatile boolean closed;

  RdmaAcceptor(ExposedMemory exposed) {
    this.exposed = exposed;
  }

  @Override
  public Transport.ServerEnd admit(InetAddress local) throws IOException {
    return RdmaServerEnd.listen(this, local);
  }

  /** Registers whatever a device lacks, and returns all its keys. */
  Keys keys(Device device) throws IOException {
    lock.lock();
    try {
      requireOpen();
      Keys keys = registered.get(device);
      if (keys == null) {
        // Some cards allow atomics only where they allow writes.
        int access =
            IbvMr.IBV_ACCESS_LOCAL_WRITE
                | IbvMr.IBV_ACCESS_REMOTE_WRITE
                | IbvMr.IBV_ACCESS_REMOTE_ATOMIC;
        keys =
            new Keys(register(device, exposed.lockWord(), access, "the lock"), new ArrayList<>());
        registered.put(device, keys);
      }
      long size = exposed.dataBytes();
      long end = keys.data().stream().mapToLong(Region::length).sum();
      while (end < size) {
        requireOpen();
        MemorySegment rest = exposed.dataFrom(end);
        long bytes = Math.min(Math.min(size - end, CHUNK_BYTES), rest.byteSize());
        String what = exposed.file().toString();
        keys.data()
            .add(register(device, rest.asSlice(0, bytes), IbvMr.IBV_ACCESS_REMOTE_READ, what));
        end += bytes;
      }
      return new Keys(keys.lockWord(), List.copyOf(keys.data()));
    } finally {
      lock.unlock();
    }
  }

  private Region register(Device device, MemorySegment memory, int access, String what)
      throws IOException {
    return Region.of(resources.add(device.register(memory, access, what)));
  }

  private void requireOpen() throws IOException {
    if (closed) {
      throw new IOException("the primary has stopped");
    }
  }

  @Override
  public void close() {
    closed = true;
    lock.lock();
    try {
      resources.close();
    } finally {
      lock.unlock();
    }
  }
}
