package io.asymkv.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.Store;
import io.asymkv.gateway.Wire.Answer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Clients that are wrong, greedy or slow. */
class BadInputTest {
  private static final String NOAUTH = "-NOAUTH Authentication required.";
  private static final String MEBIBYTE = "v".repeat(1 << 20);

  @AutoClose private static Rig rig;
  private static Store store;
  private static int open;
  private static int guarded;

  @BeforeAll
  static void start(@TempDir Path directory) {
    rig = Rig.embedded(directory);
    store = rig.store();
    open = rig.gateway(store, null, ClientLimits.STANDARD);
    guarded = rig.gateway(store, "sesame", ClientLimits.STANDARD);
    rig.connect(open).call("set", "big", MEBIBYTE);
  }

  @ParameterizedTest
  @CsvSource({
    "false, *1048577|, invalid multibulk length",
    "false, *1|$16777217|, invalid bulk length",
    "false, *1|$2|abcd|, invalid bulk length",
    "true, *11|, unauthenticated multibulk length",
    "true, *1|$16385|, unauthenticated bulk length"
  })
  void aBadLengthIsRefusedBeforeItsBytesCome(boolean stranger, String bytes, String error)
      throws IOException {
    Wire client = rig.connect(stranger ? guarded : open);
    client.write(bytes.replace("|", "\r\n"));
    assertThat(client.readToEnd()).isEqualTo("-ERR Protocol error: " + error + "\r\n");
  }

  @Test
  void anEndlessLineAndAHugeRequestAreRefused() {
    Wire client = rig.connect(open);
    client.write("x".repeat((64 << 10) + 2));
    assertThat(client.read()).hasToString("-ERR Protocol error: too big inline request");
    client = rig.connect(open);
    client.write("*40\r\n" + ("$1048576\r\n" + MEBIBYTE + "\r\n").repeat(32) + "$1\r\n");
    assertThat(client.read()).hasToString("-ERR Protocol error: request is larger than 32 MiB");
  }

  @Test
  void aTransactionTooLargeToQueueIsDiscarded() {
    Wire client = rig.connect(open);
    client.ask("multi");
    List<Answer> replies = client.pipeline(Collections.nCopies(64, List.of("set", "q", MEBIBYTE)));
    assertThat(replies.getLast().text()).contains("over 64 MiB");
    assertThat(client.ask("exec")).startsWith("-EXECABORT");
  }

  @Test
  void shortRequestsCannotPileUpLongReplies() {
    Wire client = rig.connect(open);
    assertThat(client.ask("command info" + " client".repeat(300))).contains("wrong number");
    client.ask("multi");
    assertThat(client.pipeline(Collections.nCopies(300, List.of("command"))).getLast().text())
        .contains("over 64 MiB");
  }

  @Test
  void aReplyTooLargeToGatherIsRefused() {
    assertThat(rig.connect(open).ask("mget" + " big".repeat(300))).contains("more than 256 MiB");
  }

  @Test
  void aBrowsersPostEndsTheConnectionBeforeItsBody() throws IOException {
    Wire browser = rig.connect(open);
    browser.write("POST / HTTP/1.1\r\nHost: localhost\r\n\r\nset posted 1\r\n");
    browser.readToEnd();
    assertThat(rig.connect(open).ask("exists posted")).isEqualTo(":0");
  }

  @Test
  void aClientThatClosesItsHalfStillGetsItsReplies() throws IOException {
    Wire client = rig.connect(open);
    client.write("set half 1\r\nincr half\r\n*2\r\n$3\r\ndel\r\n$4\r\nha");
    client.endOutput();
    assertThat(client.readToEnd()).isEqualTo("+OK\r\n:2\r\n");
  }

  @Test
  void withASecretNothingButAuthenticationWorks() {
    Wire client = rig.connect(guarded);
    Set<String> allowed = Set.of("auth", "hello", "quit", "reset");
    List<Answer> commands = rig.connect(open).call("command").items();
    assertThat(commands).hasSizeGreaterThan(70);
    for (Answer command : commands) {
      List<Answer> forms = command.items().getLast().items();
      for (Answer form : forms.isEmpty() ? List.of(command) : forms) {
        String name = form.texts().getFirst().replace('|', ' ');
        int words = Math.abs(Integer.parseInt(form.texts().get(1))) - name.split(" ").length;
        if (!allowed.contains(name)) {
          assertThat(client.ask(name + " x".repeat(words))).contains("NOAUTH Authentication");
        }
      }
    }
    assertThat(client.ask("hello 3")).startsWith("-NOAUTH");
    for (String wrong : List.of("auth sesam", "auth root sesame", "hello 2 auth default sesame!")) {
      assertThat(client.ask(wrong)).startsWith("-WRONGPASS");
      assertThat(client.ask("ping")).isEqualTo(NOAUTH);
    }
    assertThat(client.askAll("auth sesame", "ping", "reset", "ping"))
        .containsExactly("+OK", "+PONG", "+RESET", NOAUTH);
    assertThat(client.ask("hello 3 auth default sesame")).startsWith("%[$server, $asymkv");
    assertThat(client.askAll("config get *", "info all", "client list"))
        .noneMatch(reply -> reply.contains("sesame") || reply.startsWith("-"));
  }

  @Test
  void aClientThatNeverAuthenticatesIsDropped() throws IOException {
    int port =
        rig.gateway(store, "sesame", new ClientLimits(1 << 20, 1 << 30, Duration.ofMillis(90)));
    assertThat(rig.connect(port).readToEnd()).isEmpty();
  }

  @Test
  void aClientThatStopsReadingIsSlowedAndLosesNothing() {
    int port = rig.gateway(store, null, new ClientLimits(1 << 20, 1 << 30, Duration.ofMinutes(5)));
    Wire slow = rig.connect(port);
    Wire other = rig.connect(port);
    slow.write("incr paced\r\nget big\r\n".repeat(100));
    Rig.await("it has begun", () -> !other.ask("get paced").equals("nil"));
    for (int i = 0; i < 200; i++) {
      assertThat(other.ask("incr unharmed")).isEqualTo(":" + (i + 1));
    }
    assertThat(Integer.parseInt(other.call("get", "paced").text())).isLessThan(50);
    for (int i = 1; i <= 100; i++) {
      assertThat(slow.read()).hasToString(":" + i);
      assertThat(slow.read().text()).hasSameSizeAs(MEBIBYTE);
    }
  }

  @ParameterizedTest
  @CsvSource({"1048576, 1073741824, 200", "1073741824, 1048576, 3000"})
  void aClientThatNeverReadsIsDropped(long ownBytes, long totalBytes, long patienceMillis) {
    ClientLimits allowance =
        new ClientLimits(ownBytes, totalBytes, Duration.ofMillis(patienceMillis));
    int port = rig.gateway(store, null, allowance);
    Wire deaf = rig.connect(port);
    Wire other = rig.connect(port);
    String id = deaf.call("client", "id").text();
    deaf.write("get big\r\n".repeat(1000));
    Rig.await("it is gone", () -> other.ask("client list id " + id).equals("$"));
    assertThat(other.ask("strlen big")).isEqualTo(":1048576");
  }

  @Test
  void unfinishedRequestsCannotFillTheMemory() {
    int port = rig.gateway(store, null, new ClientLimits(1 << 20, 2 << 20, Duration.ofMinutes(5)));
    Wire greedy = rig.connect(port);
    try {
      greedy.write("*1\r\n$16777216\r\n" + MEBIBYTE.repeat(3));
      assertThat(greedy.read().text()).startsWith("OOM");
    } catch (UncheckedIOException cutOffWhileSending) {
      assertThat(cutOffWhileSending).hasCauseInstanceOf(java.net.SocketException.class);
    }
    assertThat(rig.connect(port).call("echo", MEBIBYTE).text()).hasSameSizeAs(MEBIBYTE);
  }

  @Test
  void aRequestThatIsNeverFinishedGivesItsMemoryUp() {
    int port = rig.gateway(store, null, new ClientLimits(1 << 20, 3 << 20, Duration.ofMillis(300)));
    Wire silent = rig.connect(port);
    silent.write("*1\r\n$16777216\r\n" + MEBIBYTE + "v".repeat((1 << 19) + 1));
    assertThat(silent.read().text()).isEqualTo("OOM An unfinished request held memory too long.");
  }

  @Test
  @Timeout(120)
  void noPatternTakesExponentialTime() {
    Wire client = rig.connect(open);
    client.askAll("select 2", "set " + "a".repeat(2000) + " v");
    assertThat(client.ask("keys " + "*a".repeat(500) + "b")).isEqualTo("*[]");
    assertThat(client.call("keys", "*a".repeat(500)).items()).hasSize(1);
    assertThat(client.ask("keys " + "*?".repeat(500_000))).isEqualTo("*[]");
  }
}
