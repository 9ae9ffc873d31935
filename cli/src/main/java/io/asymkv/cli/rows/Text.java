package io.asymkv.cli.rows;

import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;

/**
 * A file's characters, for a parser. It gives all that come before an undecodable byte and then
 * fails with that byte's line, and it stops a parser that would gather an endless row in memory.
 */
final class Text extends Reader {
  private static final int WINDOW = 64 << 10;

  private final InputStream in;
  private final CharsetDecoder decoder;
  private final ByteBuffer bytes = ByteBuffer.allocate(WINDOW).flip();
  private final CharBuffer chars = CharBuffer.allocate(WINDOW).flip();
  private boolean inputEnded;
  private boolean undecodable;

  private long line = 1;
  private char previous;
  private long rowLine;
  private long rowCharsLeft = Long.MAX_VALUE;

  Text(InputStream in, Charset charset) {
    this.in = in;
    this.decoder = charset.newDecoder();
  }

  /** The number of the line that is read next. */
  long line() {
    return line;
  }

  /** The whole lines among the next 64 Ki characters, or a part of one. It consumes nothing. */
  String sample() throws IOException {
    fill();
    String window = chars.toString();
    if (inputEnded && !bytes.hasRemaining()) {
      return window;
    }
    int end = Math.max(window.lastIndexOf('\n'), window.lastIndexOf('\r'));
    if (end < 0 && undecodable) {
      throw notInEncoding();
    }
    return end < 0 ? window : window.substring(0, end + 1);
  }

  void skipLines(long count) throws IOException {
    for (long first = line; line - first < count && hasMore(); ) {
      take();
    }
    if (previous == '\r' && hasMore() && chars.get(chars.position()) == '\n') {
      take();
    }
  }

  /** Allows the row that begins on a line to run for so many characters. */
  void startRow(long firstLine, long maxChars) {
    rowLine = firstLine;
    rowCharsLeft = maxChars;
  }

  @Override
  public int read(char[] into, int offset, int length) throws IOException {
    if (rowCharsLeft < 0) {
      throw new BadInputException(
          rowLine,
          "The row is far longer than a value may be. Look for a quote that is not closed.");
    }
    if (!hasMore()) {
      return -1;
    }
    int count = Math.min(length, chars.remaining());
    for (int i = 0; i < count; i++) {
      into[offset + i] = take();
    }
    rowCharsLeft -= count;
    return count;
  }

  /** Does nothing: the stream belongs to whoever opened it. */
  @Override
  public void close() {}

  private char take() {
    char next = chars.get();
    if (next == '\r' || (next == '\n' && previous != '\r')) {
      line++;
    }
    previous = next;
    return next;
  }

  private boolean hasMore() throws IOException {
    if (!chars.hasRemaining()) {
      fill();
    }
    if (!chars.hasRemaining() && undecodable) {
      throw notInEncoding();
    }
    return chars.hasRemaining();
  }

  private void fill() throws IOException {
    chars.compact();
    while (true) {
      CoderResult result = decoder.decode(bytes, chars, inputEnded);
      undecodable = result.isError();
      if (inputEnded || !result.isUnderflow()) {
        break;
      }
      bytes.compact();
      int count = in.read(bytes.array(), bytes.position(), bytes.remaining());
      inputEnded = count < 0;
      bytes.position(bytes.position() + Math.max(0, count)).flip();
    }
    chars.flip();
  }

  private BadInputException notInEncoding() {
    return new BadInputException(
        line,
        "Its byte 0x%02x is not %s. Name the file's encoding, as in --encoding windows-1252."
            .formatted(bytes.get(bytes.position()), decoder.charset()));
  }
}
