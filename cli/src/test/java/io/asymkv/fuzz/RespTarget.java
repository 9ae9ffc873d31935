package io.asymkv.fuzz;

import static io.asymkv.fuzz.Fuzz.require;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.ReplyWriter;
import io.asymkv.gateway.resp.RequestParser;
import io.asymkv.gateway.resp.RespError;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Feeds anything to the gateway's parser. It must find the same requests and the same error however
 * the bytes are cut up, hold memory only for what has arrived, and read back what it has read once
 * that is written out again.
 *
 * <p>The first byte says whether the client is trusted, and how large the pieces are.
 */
public final class RespTarget {
  private static final ReplyWriter WRITER = new ReplyWriter();

  private record Outcome(List<List<String>> requests, String error) {}

  private RespTarget() {}

  public static void fuzzerTestOneInput(byte[] input) {
    if (input.length == 0) {
      return;
    }
    boolean trusted = (input[0] & 1) == 1;
    byte[] stream = Arrays.copyOfRange(input, 1, input.length);
    Outcome whole = parse(stream, input.length, trusted);
    require(parse(stream, 1 + (input[0] >> 1 & 31), trusted).equals(whole), "cuts do not matter");

    ByteArrayOutputStream written = new ByteArrayOutputStream();
    ReplyWriter.Sink sink = (bytes, length) -> written.write(bytes, 0, length);
    for (List<String> request : whole.requests()) {
      WRITER.write(new Reply.Array(request.stream().map(Reply::of).toList()), 2, sink);
    }
    WRITER.flush(sink);
    require(
        parse(written.toByteArray(), input.length, true).equals(new Outcome(whole.requests(), "")),
        "a round trip");
  }

  private static Outcome parse(byte[] stream, int pieceBytes, boolean trusted) {
    RequestParser parser = new RequestParser();
    List<List<String>> requests = new ArrayList<>();
    try {
      for (int at = 0; at < stream.length; at += pieceBytes) {
        parser.feed(Unpooled.wrappedBuffer(stream, at, Math.min(pieceBytes, stream.length - at)));
        for (var words = parser.next(trusted); words != null; words = parser.next(trusted)) {
          require(!words.isEmpty(), "a request has a name");
          requests.add(words.stream().map(word -> new String(word, ISO_8859_1)).toList());
        }
        require(parser.heldBytes() <= 5L * (at + pieceBytes), "memory follows what has arrived");
      }
      return new Outcome(requests, "");
    } catch (RespError e) {
      require(e.reply().line().startsWith("ERR Protocol error: "), "it names a protocol error");
      return new Outcome(requests, e.reply().line());
    }
  }

  static List<byte[]> seeds() {
    return Stream.of(
            "1*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$0\r\n\r\n*0\r\n*-1\r\n*1\r\n$4\r\nPING\r\n",
            "3set \"a\\x41\\n b\" 'c\\'d'\r\n\nget k\n",
            "0*2\r\n$4\r\nAUTH\r\n$16384\r\n",
            "1*1048576\r\n$16777216\r\n")
        .map(seed -> seed.getBytes(ISO_8859_1))
        .toList();
  }
}
