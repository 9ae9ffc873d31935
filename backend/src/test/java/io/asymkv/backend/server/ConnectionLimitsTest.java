package io.asymkv.backend.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.AuthenticationException;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.Handshake;
import io.asymkv.fabric.Handshake.Step;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.RequestCodec;
import io.asymkv.format.Bytes;
import io.asymkv.trust.Secret;
import io.asymkv.trust.Trust;
import java.io.Closeable;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What a listener with a secret does before a caller has proved it. */
@Timeout(120)
class ConnectionLimitsTest {
  private static final Secret SECRET = new Secret("open sesame");
  private static final long LONG = TimeUnit.MINUTES.toNanos(10);

  private final AtomicInteger hellos = new AtomicInteger();
  private final List<Closeable> opened = new ArrayList<>();
  private TcpServer server;

  @AfterEach
  void close() throws IOException {
    for (Closeable resource : opened) {
      resource.close();
    }
  }

  @Test
  void aHelloCountsOnlyAfterTheHandshake() throws IOException {
    listen(ConnectionLimits.Bounds.STANDARD);
    ByteBuffer hello = RequestCodec.encode(1, new Request.Hello(7, 0));

    Socket stranger = connect();
    assertThat(Handshake.decode(ask(stranger, hello)).step()).isEqualTo(Step.NEEDS_SECRET);
    assertThat(stranger.getInputStream().read()).isEqualTo(-1);
    assertThat(hellos).hasValue(0);

    ask(prove(connect()), hello);
    assertThat(hellos).hasValue(1);
    assertThat(server.refusals()).isOne();
  }

  @Test
  void theSecretIsNeverSentAndARecordedAnswerIsOfNoUse() throws IOException {
    listen(ConnectionLimits.Bounds.STANDARD);
    Socket first = connect();
    List<ByteBuffer> sent = new ArrayList<>();
    Handshake.prove(
        SECRET,
        server.address(),
        frame -> {
          sent.add(frame);
          byte[] answer = ask(first, frame);
          assertThat(new String(bytesOf(frame), UTF_8) + new String(answer, UTF_8))
              .doesNotContain(SECRET.reveal());
          return answer;
        });

    Socket second = connect();
    ask(second, sent.get(0));
    assertThat(Handshake.decode(ask(second, sent.get(1))).step()).isEqualTo(Step.WRONG_SECRET);
  }

  @Test
  void aListenerThatOnlyEchoesTheCallersProofIsRefused() {
    Handshake.Exchange echo =
        frame ->
            bytesOf(
                new Handshake(Step.ADMITTED, Handshake.decode(bytesOf(frame)).value()).encode());
    assertThatThrownBy(() -> Handshake.prove(SECRET, new Address("127.0.0.1", 1), echo))
        .isInstanceOf(AuthenticationException.class)
        .hasMessageContaining("cannot prove");
  }

  @Test
  void aSilentConnectionIsClosed() throws IOException {
    listen(new ConnectionLimits.Bounds(10, 10, MILLISECONDS.toNanos(50)));
    assertThat(connect().getInputStream().read()).isEqualTo(-1);
  }

  @Test
  void theOldestStrangerMakesWayAndThoseWhoAreInStay() throws IOException {
    listen(new ConnectionLimits.Bounds(10, 1, LONG));
    Socket member = prove(connect());
    ask(member, RequestCodec.encode(1, new Request.Hello(7, 0)));
    Socket stranger = connect();
    ask(stranger, Handshake.challenge().encode());

    prove(connect());
    assertThat(stranger.getInputStream().read()).isEqualTo(-1);
    ask(member, RequestCodec.encode(2, new Request.Hello(7, 0)));
    assertThat(hellos).hasValue(2);
  }

  @Test
  void connectionsPastTheLimitAreToldSo() throws IOException {
    listen(new ConnectionLimits.Bounds(1, 10, LONG));
    prove(connect());
    assertThatThrownBy(() -> prove(connect())).hasMessageContaining("too many connections");
  }

  private void listen(ConnectionLimits.Bounds bounds) {
    Partitions none =
        partition -> {
          hellos.incrementAndGet();
          return null;
        };
    ConnectionLimits limits = new ConnectionLimits(Trust.NONE.withSecret(SECRET), bounds);
    server = new TcpServer(new Address("127.0.0.1", 0), none, limits, (_, _) -> {});
    opened.add(server::close);
  }

  private Socket connect() throws IOException {
    Socket socket = new Socket(server.address().host(), server.address().port());
    opened.add(socket);
    socket.setSoTimeout(60_000);
    return socket;
  }

  private Socket prove(Socket socket) throws IOException {
    Handshake.prove(SECRET, server.address(), frame -> ask(socket, frame));
    return socket;
  }

  private static byte[] bytesOf(ByteBuffer frame) {
    byte[] bytes = new byte[frame.limit()];
    frame.get(0, bytes);
    return bytes;
  }

  private static byte[] ask(Socket socket, ByteBuffer frame) throws IOException {
    socket.getOutputStream().write(bytesOf(frame));
    byte[] start = socket.getInputStream().readNBytes(Integer.BYTES);
    byte[] answer = Arrays.copyOf(start, Bytes.getInt(start, 0));
    socket.getInputStream().readNBytes(answer, start.length, answer.length - start.length);
    return answer;
  }
}
