package io.asymkv.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.gateway.Wire.Answer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The gateway and a real Redis get the same requests, and must give the same replies. A longer run
 * is {@code -Dgateway.seed=N -Dgateway.pipelines=N}.
 */
@Tag("interop")
class DifferentialTest {
  private static final long SEED = Long.getLong("gateway.seed", 1);
  private static final int PIPELINES = Integer.getInteger("gateway.pipelines", 500);

  @AutoClose private static RedisServer redis;
  @AutoClose private static Rig rig;
  private static int gateway;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    redis = new RedisServer(directory);
    rig = Rig.embedded(directory);
    gateway = rig.gateway();
  }

  /** One client's connections to both. */
  private static final class Twin {
    final Wire ours = rig.connect(gateway);
    final Wire theirs = rig.connect(redis.port);
    final List<List<String>> queued = new ArrayList<>();

    Twin(int protocol) {
      for (Wire wire : List.of(ours, theirs)) {
        assertThat(wire.askAll("hello " + protocol, "flushall").getLast()).isEqualTo("+OK");
      }
    }

    void send(List<List<String>> requests) {
      List<Answer> got = ours.pipeline(requests);
      List<Answer> expected = theirs.pipeline(requests);
      for (int i = 0; i < requests.size(); i++) {
        compare(requests.get(i), got.get(i), expected.get(i));
      }
    }

    private void compare(List<String> request, Answer got, Answer expected) {
      String name = request.getFirst().toLowerCase(Locale.ROOT);
      if (name.equals("multi") && expected.toString().equals("+OK")) {
        queued.clear();
      } else if (expected.toString().equals("+QUEUED")) {
        queued.add(request);
      }
      if (name.equals("exec") && expected.type() == '*' && got.type() == '*') {
        assertThat(got.items()).hasSameSizeAs(expected.items());
        List<List<String>> steps = List.copyOf(queued);
        for (int i = 0; i < steps.size(); i++) {
          compare(steps.get(i), got.items().get(i), expected.items().get(i));
        }
      } else if (!isSameTime(name, got, expected)) {
        assertThat(settled(name, got)).as("%s", request).isEqualTo(settled(name, expected));
      }
    }
  }

  /** The two clocks are read at different moments. */
  private static boolean isSameTime(String name, Answer got, Answer expected) {
    if (!name.matches("p?(ttl|expiretime)") || got.type() != ':' || expected.type() != ':') {
      return false;
    }
    long unit = name.startsWith("p") ? 1000 : 1;
    long theirs = Long.parseLong(expected.text());
    return theirs > 0 && Math.abs(Long.parseLong(got.text()) - theirs) < 120 * unit;
  }

  /** A reply without what Redis leaves open: the order of keys and fields, and random draws. */
  private static String settled(String name, Answer answer) {
    if (answer.type() == '-' || answer.type() == '+') {
      return answer.toString();
    }
    return switch (name) {
      case "keys", "hkeys", "hvals" -> sorted(answer, 1);
      case "hgetall" -> sorted(answer, 2);
      case "scan", "hscan" ->
          answer.items().getFirst() + sorted(answer.items().getLast(), name.equals("scan") ? 1 : 2);
      case "randomkey", "hrandfield" -> shape(answer);
      default -> answer.toString();
    };
  }

  private static String sorted(Answer answer, int width) {
    List<Answer> items = answer.items();
    return answer.type()
        + IntStream.range(0, Math.ceilDiv(items.size(), width))
            .mapToObj(i -> items.subList(i * width, (i + 1) * width).toString())
            .sorted()
            .toList()
            .toString();
  }

  private static String shape(Answer answer) {
    return answer.type() + answer.items().stream().map(DifferentialTest::shape).toList().toString();
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void randomPipelinesFromTwoClientsGetTheSameReplies(int protocol) {
    Random random = new Random(10 * SEED + protocol);
    RandomCommands commands = new RandomCommands(random);
    List<Twin> clients = List.of(new Twin(protocol), new Twin(protocol));
    for (int i = 0; i < PIPELINES; i++) {
      List<List<String>> requests =
          Stream.generate(commands::next)
              .limit(random.nextBoolean() ? 1 : random.nextInt(2, 40))
              .toList();
      try {
        clients.get(random.nextInt(2)).send(requests);
      } catch (AssertionError e) {
        throw new AssertionError(
            "Seed %d, pipeline %d: %s%n%s".formatted(SEED, i, requests, e.getMessage()), e);
      }
    }
  }

  @Test
  void aPlantedDifferenceIsCaught() {
    Twin client = new Twin(2);
    client.ours.askAll("hset h f 1", "set t 1 ex 1000");
    client.theirs.askAll("hset h f 2", "set t 1 ex 2000");
    for (List<String> request : List.of(List.of("hgetall", "h"), List.of("ttl", "t"))) {
      assertThatThrownBy(() -> client.send(List.of(request))).isInstanceOf(AssertionError.class);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ping\r\n\r\n\n  echo   a\n",
        "echo \"a\\x41\\n\\q b\"\r\necho 'it\\'s \\n'\r\necho a\"b c\"\r\necho \"\"\r\n",
        "echo \"open\r\nping\r\n",
        "echo \"a\"b\r\n",
        "*0\r\n*-5\r\n*1\r\n$4\r\nping\r\n",
        "ping\r\n*x\r\n",
        "*01\r\n",
        "*99999999999\r\n",
        "*1\r\n+ping\r\n",
        "*1\r\n$-1\r\n",
        "*1\r\n$16777217\r\n",
        "multi\r\nset a 1\r\nreset\r\nexec\r\nget a\r\n",
        "client reply off\r\nping\r\nclient reply on\r\nclient reply skip\r\necho a\r\necho b\r\n",
        "multi\r\nquit\r\nping\r\n"
      })
  void rawBytesGetTheSameBytesBack(String bytes) throws IOException {
    Twin client = new Twin(2);
    client.ours.write(bytes + "quit\r\n");
    client.theirs.write(bytes + "quit\r\n");
    assertThat(client.ours.readToEnd()).isEqualTo(client.theirs.readToEnd());
  }
}
