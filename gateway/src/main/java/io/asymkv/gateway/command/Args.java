package io.asymkv.gateway.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.asymkv.gateway.keyspace.Databases;
import io.asymkv.gateway.resp.Decimal;
import io.asymkv.gateway.resp.RequestParser;
import io.asymkv.gateway.resp.RespError;
import java.util.List;
import java.util.Locale;

/** The words of a request. The command's name is word 0. */
record Args(List<byte[]> words) {
  static final String NOT_AN_INTEGER = "value is not an integer or out of range";

  /** How much of a word an error quotes. */
  static final int QUOTED_BYTES = 128;

  int count() {
    return words.size();
  }

  byte[] get(int index) {
    return words.get(index);
  }

  /** The words from one on. */
  List<byte[]> from(int index) {
    return words.subList(index, words.size());
  }

  /** A word with one character for each byte. */
  String text(int index) {
    return new String(get(index), ISO_8859_1);
  }

  /** The start of a word, for a message. Like Redis, it stops at a zero byte. */
  String quote(int index) {
    byte[] word = get(index);
    int length = 0;
    while (length < Math.min(word.length, QUOTED_BYTES) && word[length] != 0) {
      length++;
    }
    return new String(word, 0, length, ISO_8859_1);
  }

  /** A word in lower case, to compare with the name of a command or an option. */
  String keyword(int index) {
    byte[] word = get(index);
    return new String(word, 0, Math.min(word.length, QUOTED_BYTES), ISO_8859_1)
        .toLowerCase(Locale.ROOT);
  }

  long integer(int index) {
    return integer(get(index), NOT_AN_INTEGER);
  }

  static long integer(byte[] text, String otherwise) {
    return Decimal.parse(text).orElseThrow(() -> new RespError(otherwise));
  }

  long integer(int index, long least, long most) {
    long value = integer(index);
    if (value < least || value > most) {
      throw new RespError("value is out of range, value must between " + least + " and " + most);
    }
    return value;
  }

  int database(int index) {
    long number = integer(index, Integer.MIN_VALUE, Integer.MAX_VALUE);
    if (number < 0 || number >= Databases.COUNT) {
      throw new RespError("DB index is out of range");
    }
    return (int) number;
  }

  /** Refuses words that do not come in pairs from one on. */
  void requirePairs(int from) {
    if ((count() - from) % 2 != 0) {
      throw wrongCount(keyword(0));
    }
  }

  static RespError wrongCount(String command) {
    return new RespError("wrong number of arguments for '" + command + "' command");
  }

  /** The memory that the words take. */
  long bytes() {
    long bytes = 0;
    for (int i = 0; i < words.size(); i++) {
      bytes += RequestParser.WORD_OVERHEAD_BYTES + words.get(i).length;
    }
    return bytes;
  }
}
