package io.asymkv.backend.server;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolIdentity;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.ReplyCodec;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.RequestCodec;
import io.asymkv.format.Bytes;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.trust.Trust;
import io.netty.util.concurrent.FastThreadLocalThread;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Two partitions on one server, of which the first has a disk that hangs. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class HungDiskTest {
  private static final int HUNG = 0;
  private static final int HEALTHY = 1;

  /** More than there are event loops, so that every loop gets a connection. */
  private static final int CONNECTIONS = Runtime.getRuntime().availableProcessors() + 1;

  @TempDir Path directory;

  private final CountDownLatch loopHangs = new CountDownLatch(1);
  private final CompletableFuture<Void> diskIsBack = new CompletableFuture<>();
  private final List<LonePartition> partitions = new ArrayList<>();
  private final List<Socket> sockets = new ArrayList<>();
  private TcpServer server;
  private long sequence;

  @BeforeEach
  void start() {
    Media media = open("hung");
    serve(
        new Media(
            hanging(media.opLog()),
            media.memLog(),
            media.data(),
            media.checkpoints(),
            media.ownership()));
    serve(open("healthy"));
    server =
        new TcpServer(
            new Address("127.0.0.1", 0),
            number -> number < partitions.size() ? partitions.get(number).primaryOf(0) : null,
            Trust.NONE,
            (_, _) -> {});
  }

  @AfterEach
  void stop() throws IOException {
    diskIsBack.complete(null);
    for (Socket socket : sockets) {
      socket.close();
    }
    partitions.forEach(LonePartition::close);
    server.close();
  }

  @Test
  void theOtherPartitionServesOldAndNewConnections() throws Exception {
    List<Socket> old = new ArrayList<>();
    for (int i = 0; i < CONNECTIONS; i++) {
      old.add(welcomed(HEALTHY));
    }
    hangALoop();
    for (Socket socket : old) {
      assertWrites(socket);
      assertWrites(welcomed(HEALTHY));
    }
  }

  @Test
  void callersThatGiveUpOnTheHungPartitionAreNotKeptOpen() throws Exception {
    hangALoop();
    int before = server.connections();
    for (int i = 0; i < CONNECTIONS; i++) {
      try (Socket socket = connect()) {
        send(socket, new Request.Hello(1, HUNG));
        welcomed(HEALTHY).close();
      }
    }
    while (server.connections() > before) {
      Thread.sleep(10);
    }
  }

  @Test
  void theServerClosesAlthoughALoopHangs() throws Exception {
    Socket healthy = welcomed(HEALTHY);
    hangALoop();
    server.close();
    assertThat(healthy.getInputStream().read()).isEqualTo(-1);
  }

  @Test
  void requestsThatArriveWithTheHelloAreAnsweredAfterIt() throws IOException {
    Socket socket = connect();
    send(
        socket,
        new Request.Hello(1, 7),
        new Request.Hello(1, HEALTHY),
        ProtocolTest.append(++sequence));
    assertThat(receive(socket).toString()).contains("not the primary of partition 7");
    assertThat(receive(socket)).isInstanceOf(Reply.Welcome.class);
    assertThat(receive(socket)).isInstanceOf(Reply.Appended.class);
    assertWrites(socket);
  }

  /** The primary's timer may flush a write before the loop does, so it can take several. */
  private void hangALoop() throws IOException, InterruptedException {
    Socket socket = welcomed(HUNG);
    do {
      send(socket, ProtocolTest.append(++sequence));
    } while (!loopHangs.await(1, SECONDS));
  }

  private Medium hanging(Medium medium) {
    return (Medium)
        Proxy.newProxyInstance(
            Medium.class.getClassLoader(),
            new Class<?>[] {Medium.class},
            (_, method, arguments) -> {
              if (method.getName().equals("persist")
                  && Thread.currentThread() instanceof FastThreadLocalThread) {
                loopHangs.countDown();
                diskIsBack.join();
              }
              return method.invoke(medium, arguments);
            });
  }

  private Media open(String name) {
    LogSizes small = new LogSizes(1 << 20, 1 << 20);
    return PoolDirectory.open(
        directory.resolve(name),
        blank -> Pool.format(blank, PoolIdentity.lone(Host.SYSTEM), small));
  }

  private void serve(Media media) {
    partitions.add(
        new LonePartition(Host.SYSTEM, media, DataGrowth.LARGEST_LIMIT_BYTES, Signal.FOREVER));
  }

  private void assertWrites(Socket socket) throws IOException {
    send(socket, ProtocolTest.append(++sequence));
    assertThat(receive(socket)).isInstanceOf(Reply.Appended.class);
  }

  private Socket connect() throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.address().port());
    sockets.add(socket);
    socket.setSoTimeout(20_000);
    return socket;
  }

  private Socket welcomed(int partition) throws IOException {
    Socket socket = connect();
    send(socket, new Request.Hello(1, partition));
    assertThat(receive(socket)).isInstanceOf(Reply.Welcome.class);
    return socket;
  }

  /** Sends all in one write. */
  private static void send(Socket socket, Request... requests) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (Request request : requests) {
      ByteBuffer frame = RequestCodec.encode(1, request);
      bytes.write(frame.array(), frame.arrayOffset(), frame.limit());
    }
    bytes.writeTo(socket.getOutputStream());
  }

  private static Reply receive(Socket socket) throws IOException {
    InputStream in = socket.getInputStream();
    byte[] length = in.readNBytes(Integer.BYTES);
    byte[] frame = Arrays.copyOf(length, Bytes.getInt(length, 0));
    in.readNBytes(frame, Integer.BYTES, frame.length - Integer.BYTES);
    return ReplyCodec.decode(frame);
  }
}
