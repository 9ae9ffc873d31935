package io.asymkv.gateway.resp;

import io.asymkv.Table;
import io.netty.buffer.ByteBuf;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Cuts one connection's bytes into requests: arrays of byte strings, or lines of words.
 *
 * <p>It believes no length. Each is held against the limits as soon as it is read, and memory is
 * taken only for bytes that have arrived. After a {@link RespError} the stream is unusable.
 */
public final class RequestParser {
  /** What a word costs in memory beside its bytes. */
  public static final int WORD_OVERHEAD_BYTES = 24;

  private static final int MAX_WORDS = 1 << 20;
  private static final int MAX_REQUEST_BYTES = 32 << 20;
  private static final int MAX_LINE_BYTES = 64 << 10;
  private static final int MAX_UNAUTHENTICATED_WORDS = 10;
  private static final int MAX_UNAUTHENTICATED_WORD_BYTES = 16 << 10;
  private static final int KEPT_BUFFER_BYTES = 16 << 10;
  private static final int UNKNOWN = -1;

  private byte[] buffer = new byte[0];
  private int start;
  private int end;

  // The array that is being read.
  private List<byte[]> words = List.of();
  private int missingWords;
  private long requestBytes;
  private int wordBytes = UNKNOWN;

  /** Takes all that is readable. */
  public void feed(ByteBuf input) {
    int count = input.readableBytes();
    if (count > buffer.length - end) {
      int unread = end - start;
      byte[] target = unread + count > buffer.length ? new byte[2 * unread + count] : buffer;
      System.arraycopy(buffer, start, target, 0, unread);
      buffer = target;
      start = 0;
      end = unread;
    }
    input.readBytes(buffer, end, count);
    end += count;
  }

  /** The memory that unread bytes and the unfinished request take. */
  public long heldBytes() {
    return end - start + requestBytes + (long) words.size() * WORD_OVERHEAD_BYTES;
  }

  /**
   * Returns the next request, which has at least one word, or null if it has not arrived whole.
   *
   * @param trusted whether the client has authenticated. Until then the limits are tight.
   */
  public @Nullable List<byte[]> next(boolean trusted) {
    while (start < end) {
      boolean inline = missingWords == 0 && buffer[start] != '*';
      if (!(inline ? readInline() : readArray(trusted))) {
        shrink();
        return null;
      }
      if (!words.isEmpty()) {
        List<byte[]> request = words;
        words = List.of();
        requestBytes = 0;
        return request;
      }
    }
    start = 0;
    end = 0;
    buffer = buffer.length > KEPT_BUFFER_BYTES ? new byte[0] : buffer;
    return null;
  }

  /** The start of a small request must not keep the room that a large one before it took. */
  private void shrink() {
    int unread = end - start;
    if (buffer.length / 4 > Math.max(unread, MAX_LINE_BYTES)) {
      buffer = Arrays.copyOfRange(buffer, start, end);
      start = 0;
      end = unread;
    }
  }

  private boolean readInline() {
    int newline = find('\n', "too big inline request");
    if (newline == UNKNOWN) {
      return false;
    }
    words = new InlineWords(Arrays.copyOfRange(buffer, start, newline)).split();
    start = newline + 1;
    return true;
  }

  private boolean readArray(boolean trusted) {
    if (missingWords == 0) {
      int lineEnd = findLineEnd("too big mbulk count string");
      if (lineEnd == UNKNOWN) {
        return false;
      }
      long count = Decimal.parse(buffer, start + 1, lineEnd).orElse(Long.MAX_VALUE);
      require(count <= MAX_WORDS && buffer[lineEnd + 1] == '\n', "invalid multibulk length");
      require(trusted || count <= MAX_UNAUTHENTICATED_WORDS, "unauthenticated multibulk length");
      start = lineEnd + 2;
      missingWords = (int) Math.max(0, count);
      words = new ArrayList<>(Math.min(missingWords, 16));
    }
    for (; missingWords > 0; missingWords--) {
      if ((wordBytes == UNKNOWN && !readWordLength(trusted)) || end - start < wordBytes + 2) {
        return false;
      }
      int wordEnd = start + wordBytes;
      require(buffer[wordEnd] == '\r' && buffer[wordEnd + 1] == '\n', "invalid bulk length");
      words.add(Arrays.copyOfRange(buffer, start, wordEnd));
      requestBytes += wordBytes;
      start = wordEnd + 2;
      wordBytes = UNKNOWN;
    }
    return true;
  }

  private boolean readWordLength(boolean trusted) {
    int lineEnd = findLineEnd("too big bulk count string");
    if (lineEnd == UNKNOWN) {
      return false;
    }
    if (buffer[start] != '$') {
      throw malformed("expected '$', got '" + (char) (buffer[start] & 0xff) + "'");
    }
    long length = Decimal.parse(buffer, start + 1, lineEnd).orElse(UNKNOWN);
    require(
        length >= 0 && length <= Table.MAX_VALUE_BYTES && buffer[lineEnd + 1] == '\n',
        "invalid bulk length");
    require(trusted || length <= MAX_UNAUTHENTICATED_WORD_BYTES, "unauthenticated bulk length");
    require(requestBytes + length <= MAX_REQUEST_BYTES, "request is larger than 32 MiB");
    start = lineEnd + 2;
    wordBytes = (int) length;
    return true;
  }

  /** Finds a carriage return that has a byte after it. */
  private int findLineEnd(String ifTooLong) {
    int at = find('\r', ifTooLong);
    return at + 1 < end ? at : UNKNOWN;
  }

  private int find(char wanted, String ifTooLong) {
    for (int at = start; at < end; at++) {
      require(at - start <= MAX_LINE_BYTES, ifTooLong);
      if (buffer[at] == wanted) {
        return at;
      }
    }
    return UNKNOWN;
  }

  private static void require(boolean wellFormed, String fault) {
    if (!wellFormed) {
      throw malformed(fault);
    }
  }

  private static RespError malformed(String fault) {
    return new RespError("Protocol error: " + fault);
  }

  /** Splits an inline request at spaces. Double quotes allow escapes, and single ones only \'. */
  private static final class InlineWords {
    private static final int END = -1;

    private final byte[] line;
    private final ByteArrayOutputStream word = new ByteArrayOutputStream();
    private int at;

    InlineWords(byte[] line) {
      this.line = line;
    }

    List<byte[]> split() {
      List<byte[]> words = new ArrayList<>();
      while (peek(0) != END) {
        if (endsWord(peek(0))) {
          at++;
        } else {
          readWord();
          words.add(word.toByteArray());
          word.reset();
        }
      }
      return words;
    }

    private void readWord() {
      while (!endsWord(peek(0))) {
        int next = line[at++];
        if (next == '"' || next == '\'') {
          readQuoted(next);
        } else {
          word.write(next);
        }
      }
    }

    private void readQuoted(int quote) {
      while (peek(0) != quote && peek(0) != END) {
        boolean escapes = peek(0) == '\\' && (quote == '"' ? peek(1) != END : peek(1) == quote);
        word.write(escapes ? readEscape() : line[at++]);
      }
      if (peek(0) == END || !endsWord(peek(1))) {
        throw malformed("unbalanced quotes in request");
      }
      at++;
    }

    private int readEscape() {
      int code = peek(1);
      if (code == 'x' && HexFormat.isHexDigit(peek(2)) && HexFormat.isHexDigit(peek(3))) {
        int value = HexFormat.fromHexDigit(peek(2)) << 4 | HexFormat.fromHexDigit(peek(3));
        at += 4;
        return value;
      }
      at += 2;
      int named = "nrtba".indexOf(code);
      return named < 0 ? code : "\n\r\t\b\007".charAt(named);
    }

    private int peek(int ahead) {
      return at + ahead < line.length ? line[at + ahead] & 0xff : END;
    }

    private static boolean endsWord(int next) {
      return next == END || next == ' ' || (next >= '\t' && next <= '\r');
    }
  }
}
