package io.asymkv.shm;

import io.asymkv.IncompatibleException;
import io.asymkv.fabric.ExposedMemory;
import io.asymkv.fabric.Transport;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.format.Sizes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A back-end's end. It makes the file for the rings, which only its own user may open, and removes
 * the name as soon as the front-end has.
 *
 * <p>The first answer is the path of the rings, then the data area's file, device number, inode and
 * offset. The front-end sends one byte through its ring once it has mapped both.
 */
final class ShmServerEnd extends ShmPipe implements Transport.ServerEnd {
  private final Path rings;
  private final ExposedMemory exposed;

  static ShmServerEnd create(ExposedMemory exposed) throws IOException {
    Path rings = null;
    try {
      rings = Files.createTempFile(ShmTransport.DIRECTORY, "asymkv-", ".rings");
      // A store into a hole of a full file system would kill the JVM.
      Files.write(rings, new byte[FILE_BYTES]);
      return new ShmServerEnd(rings, exposed);
    } catch (IOException e) {
      if (rings != null) {
        Files.deleteIfExists(rings);
      }
      throw new IncompatibleException(
          "Cannot make rings in %s (%s). Make it writable, with %s free for each connection."
              .formatted(ShmTransport.DIRECTORY, e.getMessage(), Sizes.formatBytes(FILE_BYTES)));
    }
  }

  private ShmServerEnd(Path rings, ExposedMemory exposed) throws IOException {
    // The server closes a server end whose front-end has died.
    super(rings, Side.BACK_END, () -> false);
    this.rings = rings;
    this.exposed = exposed;
  }

  @Override
  public byte[] answer(Decoder message) throws IOException {
    Path data = exposed.file().toRealPath();
    Encoder out = new Encoder(256).putText(rings.toString()).putText(data.toString());
    return out.putText(ShmTransport.identityOf(data)).putLong(exposed.fileOffset()).finish();
  }

  @Override
  public void awaitFrontEnd(long patienceNanos) throws IOException {
    read(new byte[1], 0, 1, patienceNanos);
    Files.deleteIfExists(rings);
  }

  @Override
  public void close() {
    super.close();
    try {
      Files.deleteIfExists(rings);
    } catch (IOException e) {
      System.getLogger(ShmServerEnd.class.getName())
          .log(System.Logger.Level.WARNING, "Cannot remove " + rings + ".", e);
    }
  }
}
