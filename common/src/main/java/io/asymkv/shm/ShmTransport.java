package io.asymkv.shm;

import io.asymkv.IncompatibleException;
import io.asymkv.fabric.ExposedMemory;
import io.asymkv.fabric.Transport;
import io.asymkv.linux.Linux;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;

/** Serves {@code ?fabric=shm}, for a front-end on the back-end's own host. */
public final class ShmTransport implements Transport {
  /** Where the rings are made. */
  static final Path DIRECTORY = Path.of("/dev/shm");

  @Override
  public String name() {
    return "shm";
  }

  @Override
  public String probe() {
    Linux.require("Shared memory");
    if (!Files.isDirectory(DIRECTORY)) {
      throw new IncompatibleException(
          "Shared memory needs " + DIRECTORY + ". Mount a tmpfs there.");
    }
    return "rings go in " + DIRECTORY;
  }

  @Override
  public ClientEnd attach(Control control, long patienceNanos) throws IOException {
    return ShmClientEnd.attach(control, patienceNanos);
  }

  @Override
  public Acceptor open(ExposedMemory exposed) {
    return new Acceptor() {
      @Override
      public ServerEnd admit(InetAddress local) throws IOException {
        return ShmServerEnd.create(exposed);
      }

      @Override
      public void close() {}
    };
  }

  /** Tells a file from any other that a container may have under the same path. */
  static String identityOf(Path file) throws IOException {
    long device = (Long) Files.getAttribute(file, "unix:rdev");
    return device != 0
        ? "device " + device
        : Files.getAttribute(file, "unix:dev") + "/" + Files.getAttribute(file, "unix:ino");
  }
}
