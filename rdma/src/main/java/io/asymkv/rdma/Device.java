package io.asymkv.rdma;

import com.ibm.disni.verbs.IbvContext;
import com.ibm.disni.verbs.IbvMr;
import com.ibm.disni.verbs.IbvPd;
import com.ibm.disni.verbs.RdmaCmId;
import io.asymkv.IncompatibleException;
import io.asymkv.format.Sizes;
import io.asymkv.linux.CFunction;
import io.asymkv.linux.Libc;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.util.HashMap;
import java.util.Map;

/** A network card, with the one protection domain that this process keeps on it. */
record Device(IbvPd domain) {
  private static final Map<IbvContext, Device> OPEN = new HashMap<>();

  /** Returns the device to which an id has been bound. */
  static synchronized Device of(RdmaCmId id, InetAddress address) throws IOException {
    IbvContext context = id.getVerbs();
    if (context == null) {
      throw noneFor(address);
    }
    Device device = OPEN.get(context);
    if (device == null) {
      device = new Device(context.allocPd());
      OPEN.put(context, device);
    }
    return device;
  }

  static IncompatibleException noneFor(InetAddress address) {
    return new IncompatibleException(
        "No RDMA device serves %s. Reach the back-end at an address of an interface that 'rdma link' lists."
            .formatted(address.getHostAddress()));
  }

  /** Pins and registers less than 2 GiB, which must stay mapped until it is deregistered. */
  IbvMr register(MemorySegment memory, int access, String what) throws IOException {
    try {
      int length = Math.toIntExact(memory.byteSize());
      return domain.regMr(memory.address(), length, access).execute().getMr();
    } catch (CFunction.Failure e) {
      String remedy =
          e.errno() == Libc.ENOMEM || e.errno() == Libc.EPERM
              ? "Locked memory is "
                  + describeLimit()
                  + ". It must cover the pool and the rings: raise 'ulimit -l'."
              : "A file on a DAX file system cannot be. Put the pool on device DAX, or use another fabric.";
      throw new IncompatibleException(
          "Cannot register %s for RDMA (%s). %s".formatted(what, e.getMessage(), remedy));
    }
  }

  static String describeLimit() {
    long bytes = Libc.lockedMemoryLimit();
    return bytes < 0 ? "unlimited" : "limited to " + Sizes.formatBytes(bytes);
  }
}
