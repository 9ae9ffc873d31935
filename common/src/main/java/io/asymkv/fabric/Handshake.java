package io.asymkv.fabric;

import io.asymkv.AuthenticationException;
import io.asymkv.IncompatibleException;
import io.asymkv.format.Coded;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.trust.Secret;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.SecureRandom;

/**
 * One message of the exchange in which two ends prove that they have the same secret, before any
 * hello. Without a secret there is no such exchange.
 *
 * <pre>
 * caller                                        listener
 * OPEN       a random number, C            →
 *                                          ←    CHALLENGE  a random number, L
 * ANSWER     HMAC(secret, "caller", C, L)  →
 *                                          ←    ADMITTED   HMAC(secret, "listener", C, L)
 * </pre>
 *
 * The listener proves itself last, so that an intruder gets nothing to test guesses against. Each
 * message is a {@link Frame} of type 100, with a version(1), a step(1) and a value(32).
 */
public record Handshake(Step step, byte[] value) {
  private static final int TYPE = 100;
  private static final int VERSION = 1;
  private static final int VALUE_BYTES = 32;

  /** Where a frame has its type. */
  public static final int TYPE_OFFSET = 3 * Integer.BYTES;

  /** The length of every message. */
  public static final int BYTES = TYPE_OFFSET + 3 + VALUE_BYTES;

  /** The four steps, and the refusals with which a listener may answer any first frame. */
  public enum Step implements Coded {
    OPEN(1),
    CHALLENGE(2),
    ANSWER(3),
    ADMITTED(4),
    WRONG_SECRET(5),
    NEEDS_SECRET(6),
    HAS_NO_SECRET(7),
    NEEDS_TLS(8),
    HAS_NO_TLS(9),
    CROWDED(10);

    private final int code;

    Step(int code) {
      this.code = code;
    }

    @Override
    public int code() {
      return code;
    }
  }

  /** Sends a frame, and returns the one that answers it. */
  public interface Exchange {
    byte[] ask(ByteBuffer frame) throws IOException;
  }

  private static final class RandomSource {
    static final SecureRandom RANDOM = new SecureRandom();
  }

  public static Handshake refusal(Step reason) {
    return new Handshake(reason, new byte[VALUE_BYTES]);
  }

  public static Handshake challenge() {
    return random(Step.CHALLENGE);
  }

  private static Handshake random(Step step) {
    byte[] number = new byte[VALUE_BYTES];
    RandomSource.RANDOM.nextBytes(number);
    return new Handshake(step, number);
  }

  /** The {@link Step#ANSWER} or {@link Step#ADMITTED} that follows two random numbers. */
  public static Handshake proof(Step step, Secret secret, Handshake open, Handshake challenge) {
    String speaker = step == Step.ANSWER ? "caller" : "listener";
    return new Handshake(step, secret.sign(speaker, open.value(), challenge.value()));
  }

  /** Compares in constant time. */
  public boolean matches(Handshake other) {
    return step == other.step() && MessageDigest.isEqual(value, other.value());
  }

  /** Plays the caller's part. */
  public static void prove(Secret secret, Address listener, Exchange exchange) throws IOException {
    Handshake open = random(Step.OPEN);
    Handshake challenge = decode(exchange.ask(open.encode()));
    challenge.throwIfRefusal(listener);
    Handshake last = decode(exchange.ask(proof(Step.ANSWER, secret, open, challenge).encode()));
    last.throwIfRefusal(listener);
    if (!last.matches(proof(Step.ADMITTED, secret, open, challenge))) {
      throw new AuthenticationException(
          "What answers at "
              + listener
              + " cannot prove that it has the secret. Check the address.");
    }
  }

  /** Throws the reason if a frame, which may be of any type, is a refusal. */
  public static void throwIfRefusal(byte[] frame, Address listener) throws IOException {
    if (isType(frame[TYPE_OFFSET])) {
      decode(frame).throwIfRefusal(listener);
    }
  }

  private void throwIfRefusal(Address listener) throws IOException {
    String reason =
        switch (step) {
          case OPEN, CHALLENGE, ANSWER, ADMITTED -> null;
          case WRONG_SECRET -> "refuses this secret. Check ASYMKV_SECRET or --secret-file.";
          case NEEDS_SECRET -> "asks for a secret. Give it in ASYMKV_SECRET or --secret-file.";
          case HAS_NO_SECRET ->
              "has no secret, and so cannot prove who it is. Give it the secret, or use none here.";
          case NEEDS_TLS -> "asks for TLS. Name its authority in ASYMKV_TLS_CA or --tls-ca.";
          case HAS_NO_TLS -> "does not use TLS.";
          case CROWDED -> throw new IOException("the node has too many connections");
        };
    if (reason != null) {
      throw new AuthenticationException("The node at " + listener + " " + reason);
    }
  }

  /** Whether a frame with this byte at {@link #TYPE_OFFSET} is part of a handshake. */
  public static boolean isType(byte type) {
    return type == TYPE;
  }

  public ByteBuffer encode() {
    Encoder out = Frame.begin(Frame.NO_ID, BYTES).putByte(TYPE).putByte(VERSION);
    return Frame.seal(out.putByte(step.code()).putRaw(value, 0, VALUE_BYTES));
  }

  /** Reads the frame at the start of an array, or throws a {@link io.asymkv.StoreException}. */
  public static Handshake decode(byte[] frame) {
    Decoder in = Frame.open(frame);
    if (in.getByte() != TYPE || in.getByte() != VERSION) {
      throw new IncompatibleException("The other side does not know this way to authenticate.");
    }
    return new Handshake(in.getChoice(Step.values()), in.getRaw(VALUE_BYTES));
  }
}
