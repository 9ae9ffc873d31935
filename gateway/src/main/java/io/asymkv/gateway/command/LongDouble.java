package io.asymkv.gateway.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.asymkv.gateway.resp.RespError;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The 80-bit floating point in which Redis on x86-64 adds fractions. With Java's {@code double},
 * 0.1 and 0.2 would not make 0.3, and the same commands would leave other digits.
 *
 * @param exact the value, or null for either infinity
 */
record LongDouble(@Nullable BigDecimal exact) {
  static final LongDouble ZERO = new LongDouble(BigDecimal.ZERO);

  private static final int SIGNIFICANT_BITS = 64;
  private static final int OVERFLOW_POWER = 16384;
  private static final int SMALLEST_POWER = -16445;
  private static final int PRINTED_DECIMALS = 17;
  private static final int MAX_TEXT_BYTES = 5119;

  /** With an exponent beyond this, no text within the limit is in range. */
  private static final BigInteger HOPELESS_EXPONENT = BigInteger.valueOf(40_000);

  private static final Pattern INFINITY = Pattern.compile("(?i)[+-]?inf(inity)?");
  private static final Pattern DECIMAL =
      Pattern.compile("(?i)([+-]?)(\\d*+)(?:\\.(\\d*+))?(?:e([+-]?\\d++))?");
  private static final Pattern HEXADECIMAL =
      Pattern.compile("(?i)([+-]?)0x(\\p{XDigit}*+)(?:\\.(\\p{XDigit}*+))?(?:p([+-]?\\d++))?");

  static LongDouble parse(byte[] bytes) {
    return parse(bytes, "value is not a valid float");
  }

  /** Reads what C's {@code strtold} reads whole and finds in range. */
  static LongDouble parse(byte[] bytes, String otherwise) {
    String text = bytes.length > MAX_TEXT_BYTES ? "" : new String(bytes, ISO_8859_1);
    if (INFINITY.matcher(text).matches()) {
      return new LongDouble(null);
    }
    Matcher hexadecimal = HEXADECIMAL.matcher(text);
    Matcher decimal = DECIMAL.matcher(text);
    BigDecimal value =
        hexadecimal.matches()
            ? read(hexadecimal, 16)
            : decimal.matches() ? read(decimal, 10) : null;
    BigDecimal rounded = value == null ? null : round(value);
    if (value == null || rounded == null || rounded.signum() != value.signum()) {
      throw new RespError(otherwise);
    }
    return new LongDouble(rounded);
  }

  private static @Nullable BigDecimal read(Matcher parts, int radix) {
    String fraction = parts.group(3) == null ? "" : parts.group(3);
    if (parts.group(2).isEmpty() && fraction.isEmpty()) {
      return null;
    }
    BigDecimal digits =
        new BigDecimal(new BigInteger(parts.group(1) + parts.group(2) + fraction, radix));
    BigInteger exponent = new BigInteger(parts.group(4) == null ? "0" : parts.group(4));
    if (exponent.abs().compareTo(HOPELESS_EXPONENT) > 0) {
      return digits.signum() == 0 ? digits : null;
    }
    return radix == 10
        ? digits.scaleByPowerOfTen(exponent.intValue() - fraction.length())
        : digits.multiply(twoToThe(exponent.intValue() - 4 * fraction.length()));
  }

  /** Returns the nearest number that the format has, or null if it overflows. */
  private static @Nullable BigDecimal round(BigDecimal value) {
    // In units of the last place the value has 64 bits. Its decimal length gives a first guess.
    int guess = (int) Math.floor((value.precision() - value.scale() - 1) / Math.log10(2));
    int power = guess - SIGNIFICANT_BITS - 1;
    power += value.abs().multiply(twoToThe(-power)).toBigInteger().bitLength() - SIGNIFICANT_BITS;
    power = Math.max(power, SMALLEST_POWER);
    BigDecimal units = value.multiply(twoToThe(-power)).setScale(0, RoundingMode.HALF_EVEN);
    return units.abs().toBigInteger().bitLength() + power > OVERFLOW_POWER
        ? null
        : units.multiply(twoToThe(power));
  }

  private static BigDecimal twoToThe(int power) {
    return power >= 0
        ? new BigDecimal(BigInteger.ONE.shiftLeft(power))
        : new BigDecimal(BigInteger.valueOf(5).pow(-power), -power);
  }

  /** Returns the sum as Redis stores it: up to 17 decimals, and no exponent. */
  byte[] plus(LongDouble other) {
    BigDecimal sum = exact == null || other.exact == null ? null : round(exact.add(other.exact));
    if (sum == null) {
      throw new RespError("increment would produce NaN or Infinity");
    }
    return sum.setScale(PRINTED_DECIMALS, RoundingMode.HALF_EVEN)
        .stripTrailingZeros()
        .toPlainString()
        .getBytes(ISO_8859_1);
  }
}
