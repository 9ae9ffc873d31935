package io.asymkv.rdma;

import io.asymkv.IncompatibleException;
import io.asymkv.fabric.ExposedMemory;
import io.asymkv.fabric.Transport;
import io.asymkv.rdma.verbs.NativeProvider;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Serves {@code ?fabric=rdma}, on InfiniBand or RoCE. */
public final class RdmaTransport implements Transport {
  private static final Path CONNECTION_MANAGER = Path.of("/dev/infiniband/rdma_cm");

  @Override
  public String name() {
    return "rdma";
  }

  @Override
  public String probe() {
    readDisni();
    List<String> devices = NativeProvider.install().devices();
    if (devices.isEmpty()) {
      throw new IncompatibleException(
          "This machine has no RDMA device. Load a card's driver and install ibverbs-providers,"
              + " or add soft-RoCE with 'rdma link add'.");
    }
    if (!Files.isWritable(CONNECTION_MANAGER)) {
      throw new IncompatibleException(
          "RDMA needs to write to %s. Run 'modprobe rdma_ucm', and give this user access."
              .formatted(CONNECTION_MANAGER));
    }
    return String.join(", ", devices) + "; locked memory is " + Device.describeLimit();
  }

  @Override
  public ClientEnd attach(Control control, long patienceNanos) throws IOException {
    readDisni();
    NativeProvider.install();
    return RdmaClientEnd.connect(control, patienceNanos);
  }

  @Override
  public Acceptor open(ExposedMemory exposed) {
    readDisni();
    NativeProvider.install();
    return new RdmaAcceptor(exposed);
  }

  /** Must come before any class that extends one of DiSNI's is loaded. */
  private static void readDisni() {
    try {
      Class<?> disni = Class.forName("com.ibm.disni.verbs.RdmaVerbs");
      RdmaTransport.class.getModule().addReads(disni.getModule());
    } catch (ClassNotFoundException | NoClassDefFoundError e) {
      throw new IncompatibleException("RDMA needs DiSNI and SLF4J on the class path.");
    }
  }
}
