package io.asymkv.frontend.backup;

import io.asymkv.DamageException;
import io.asymkv.IncompatibleException;
import io.asymkv.format.Bytes;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.format.Limits;
import io.asymkv.format.Release;
import io.asymkv.frontend.op.Op;
import io.asymkv.frontend.op.OpCodec;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;

/**
 * The layout of a backup.
 *
 * <pre>
 * magic "AsymKVbk"   format version(4)   chunks   a chunk of length 0
 * chunk: length(4)   operations, as in {@link OpCodec}   CRC32C of the whole file so far(4)
 * </pre>
 *
 * Applying the operations in order rebuilds the store. A file counts only if it ends just after its
 * empty chunk.
 */
final class BackupFile {
  private static final long MAGIC = 0x6b62564b6d797341L;
  private static final int FORMAT = 1;
  private static final int HEADER_BYTES = Long.BYTES + Integer.BYTES;

  /** Enough for the release that a later format names after its header. */
  private static final int RELEASE_BYTES = 64;

  /** A chunk ends with the operation that takes it past this size. */
  private static final int CHUNK_BYTES = 256 << 10;

  private static final int MAX_CHUNK_BYTES = 2 * CHUNK_BYTES + Limits.VALUE_BYTES;

  private BackupFile() {}

  /** Writes a backup. Faults are thrown as {@link UncheckedIOException}. */
  static final class Sink {
    private final CheckedOutputStream out;
    private Encoder chunk = new Encoder(CHUNK_BYTES);

    Sink(OutputStream target) {
      out = new CheckedOutputStream(target, new CRC32C());
      write(new Encoder(HEADER_BYTES).putLong(MAGIC).putInt(FORMAT));
    }

    /** Where to encode one more operation. */
    Encoder next() {
      if (chunk.size() >= CHUNK_BYTES) {
        endChunk();
      }
      return chunk;
    }

    void finish() {
      if (chunk.size() > 0) {
        endChunk();
      }
      endChunk();
    }

    private void endChunk() {
      write(new Encoder(Integer.BYTES).putInt(chunk.size()));
      write(chunk);
      write(new Encoder(Integer.BYTES).putInt((int) out.getChecksum().getValue()));
      chunk = new Encoder(CHUNK_BYTES);
    }

    private void write(Encoder bytes) {
      try {
        out.write(bytes.array(), 0, bytes.size());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  /** Shows each chunk's operations to a visitor, once the chunk has passed its checksum. */
  static void read(Path file, Consumer<List<Op>> visitor) throws IOException {
    try (CheckedInputStream in =
        new CheckedInputStream(new BufferedInputStream(Files.newInputStream(file)), new CRC32C())) {
      checkHeader(file, in);
      long offset = HEADER_BYTES;
      for (int length = -1; length != 0; offset += length + 2L * Integer.BYTES) {
        length = Bytes.getInt(take(file, in, Integer.BYTES), 0);
        if (length < 0 || length > MAX_CHUNK_BYTES) {
          throw altered(file, offset);
        }
        byte[] payload = take(file, in, length);
        int checksum = (int) in.getChecksum().getValue();
        if (checksum != Bytes.getInt(take(file, in, Integer.BYTES), 0)) {
          throw altered(file, offset);
        }
        visitor.accept(OpCodec.decode(0, 0, payload));
      }
      if (in.read() >= 0) {
        throw altered(file, offset);
      }
    }
  }

  private static void checkHeader(Path file, InputStream rest) throws IOException {
    byte[] header = rest.readNBytes(HEADER_BYTES);
    if (header.length < HEADER_BYTES || Bytes.getLong(header, 0) != MAGIC) {
      throw new IncompatibleException(file + " is not a backup of an AsymKV store.");
    }
    int format = Bytes.getInt(header, Long.BYTES);
    if (format > Release.CURRENT.level()) {
      throw Release.tooNew(file.toString(), format, new Decoder(rest.readNBytes(RELEASE_BYTES)));
    }
    if (format != FORMAT) {
      throw altered(file, 0);
    }
  }

  private static byte[] take(Path file, InputStream in, int length) throws IOException {
    byte[] bytes = in.readNBytes(length);
    if (bytes.length < length) {
      throw new DamageException("The backup " + file + " is cut short. Copy it again.");
    }
    return bytes;
  }

  private static DamageException altered(Path file, long offset) {
    return new DamageException(
        "The backup %s is damaged in the chunk at byte %d. Use another copy."
            .formatted(file, offset));
  }
}
