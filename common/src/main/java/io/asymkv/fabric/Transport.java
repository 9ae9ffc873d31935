package io.asymkv.fabric;

import io.asymkv.IncompatibleException;
import io.asymkv.format.Decoder;
import java.io.IOException;
import java.net.InetAddress;
import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;

/**
 * Both ends of a fabric with one-sided access. Modules offer theirs through {@link ServiceLoader}.
 *
 * <p>Such a fabric begins as a TCP connection. Once the front-end has been welcomed there, the two
 * ends trade paths or keys in {@link Request.Attach} messages, and all later requests go through
 * rings. The TCP connection stays open, and its end tells each side that the other is gone.
 *
 * <p>What cannot work is an {@link IncompatibleException} that names the cause and the remedy. An
 * {@link IOException} is a fault that may pass.
 */
public interface Transport {
  /** Finds a transport, or says what to install. */
  static Transport named(String name) {
    for (Transport found : ServiceLoader.load(Transport.class, Transport.class.getClassLoader())) {
      if (found.name().equals(name)) {
        return found;
      }
    }
    throw new IncompatibleException(
        "The fabric %s is not installed. Put io.asymkv:asymkv-%s on the class path."
            .formatted(name, name));
  }

  /** The value of {@code ?fabric=} that chooses it. */
  String name();

  /** Says what this machine offers it, or throws what is missing. */
  String probe();

  /** Sets a front-end's end up. */
  ClientEnd attach(Control control, long patienceNanos) throws IOException;

  /** Prepares a primary's memory for front-ends. */
  Acceptor open(ExposedMemory exposed);

  /** The TCP connection, as a front-end's end sees it. It is thread-safe. */
  interface Control {
    Address address();

    /** Sends a message to the {@link ServerEnd}, and returns its answer. */
    Decoder ask(byte[] message, long patienceNanos) throws IOException;

    /** Whether the back-end has hung up or died. It costs a system call. */
    boolean hasEnded();
  }

  /** A front-end's end of one connection. */
  interface ClientEnd extends Pipe {
    /**
     * Copies the {@link PublishedHeader}, then well-formed blocks, then the published header's
     * sequence number, strictly in that order. Any thread may.
     *
     * @return null if the published header cannot answer this read, or the sequence number has
     *     moved
     */
    Reply.@Nullable Data read(Request.Read read, long patienceNanos) throws IOException;

    /** Contends for the writer lock's word, and returns false if another front-end has it. */
    default boolean claimLock(long client, long patienceNanos) throws IOException {
      return true;
    }
  }

  /** What all of one primary's connections on this fabric share. It is thread-safe. */
  interface Acceptor extends AutoCloseable {
    /** Makes the back-end's end for a front-end that has reached it at a local address. */
    ServerEnd admit(InetAddress local) throws IOException;

    /** Lets go of the primary's memory. */
    @Override
    void close();
  }

  /** A back-end's end of one connection. */
  interface ServerEnd extends Pipe {
    /** Answers a message from {@link Control#ask}, on any thread. */
    byte[] answer(Decoder message) throws IOException;

    /** Waits until the front-end has acted on the first answer, and the rings can be used. */
    void awaitFrontEnd(long patienceNanos) throws IOException;
  }
}
