package io.asymkv.format;

import io.asymkv.DamageException;
import io.asymkv.IncompatibleException;
import io.asymkv.InvalidRequestException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A release of AsymKV, and the newest level of store that it can take.
 *
 * <p>A store at level N holds and sends only what the releases with that level understand. Release
 * 0.1.0 ignores any bytes after the last field that it knows, and drops them when it writes the
 * record again. So at level 1 a field may be added at the end, if its absence has a safe meaning.
 */
public record Release(String version, int level) {
  /** The one that does not say which it is. */
  public static final Release FIRST = new Release("0.1.0", 1);

  public static final Release CURRENT = new Release("0.2.0", 2);

  /** Refuses a level that a new store cannot have. */
  public static int checkLevel(int level) {
    if (level < FIRST.level || level > CURRENT.level) {
      throw new InvalidRequestException(
          "--level must be between %d and %d, not %d."
              .formatted(FIRST.level, CURRENT.level, level));
    }
    return level;
  }

  /**
   * The error for a file, record or process of a level that this release does not know.
   *
   * @param rest where every level after the first has the version of the release that wrote it
   */
  public static IncompatibleException tooNew(String what, int level, Decoder rest) {
    String version;
    try {
      version = decodeVersion(rest);
    } catch (DamageException e) {
      version = null;
    }
    boolean unnamed = version == null || version.equals(CURRENT.version);
    String source = unnamed ? "a later release" : "release " + version;
    return new IncompatibleException(
        "%s has level %s, from %s. This is release %s, which reads up to level %d. Use a newer release; nothing was changed."
            .formatted(
                what, Integer.toUnsignedString(level), source, CURRENT.version, CURRENT.level));
  }

  /** What a caller of this release is told by a store whose level it cannot take. */
  public String explainTooOldFor(int storeLevel) {
    return "The store is at level %d and runs release %s, and release %s reads up to level %d. Replace this program's AsymKV with %s or later."
        .formatted(storeLevel, CURRENT.version, version, level, CURRENT.version);
  }

  public void encode(Encoder out) {
    out.putText(version).putInt(level);
  }

  /** Reads the field that follows all those of the first release. */
  public static Release decode(Decoder in) {
    return in.remaining() == 0
        ? FIRST
        : new Release(Objects.requireNonNullElse(decodeVersion(in), "unknown"), in.getInt());
  }

  /** It goes into logs and messages, so anything but a plain version is dropped. */
  private static @Nullable String decodeVersion(Decoder in) {
    String text = in.getText();
    return text.matches("\\d[\\w.+-]{0,31}") ? text : null;
  }
}
