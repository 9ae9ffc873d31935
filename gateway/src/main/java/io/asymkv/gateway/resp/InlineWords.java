package io.asymkv.gateway.resp;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/** Splits an inline request at spaces. Double quotes allow escapes, and single ones only \'. */
final class InlineWords {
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
      throw RequestParser.malformed("unbalanced quotes in request");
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
