package io.asymkv.gateway.command;

import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RespError;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What SCAN and HSCAN take after the cursor. Only SCAN can ask for a type. */
record ScanOptions(long count, Glob pattern, @Nullable String type) {
  private static final long DEFAULT_COUNT = 10;

  static long cursor(Args args, int index) {
    String text = args.quote(index);
    try {
      return text.isEmpty() ? 0 : Long.parseUnsignedLong(text);
    } catch (NumberFormatException e) {
      throw new RespError("invalid cursor");
    }
  }

  static ScanOptions parse(Args args, int from, boolean typed) {
    long count = DEFAULT_COUNT;
    Glob pattern = Glob.ANYTHING;
    String type = null;
    for (int i = from; i < args.count(); i += 2) {
      String option = i + 1 < args.count() ? args.keyword(i) : "";
      if (option.equals("count") && args.integer(i + 1) > 0) {
        count = args.integer(i + 1);
      } else if (option.equals("match")) {
        pattern = new Glob(args.get(i + 1));
      } else if (option.equals("type") && typed) {
        type = args.keyword(i + 1);
      } else {
        throw RespError.syntax();
      }
    }
    return new ScanOptions(count, pattern, type);
  }

  static Reply reply(long cursor, List<Reply> items) {
    return Reply.array(Reply.of(Long.toString(cursor)), new Reply.Array(items));
  }
}
