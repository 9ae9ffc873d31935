package io.asymkv.mirror;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.IncompatibleException;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Frame;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.RequestCodec;
import io.asymkv.format.Bytes;
import io.asymkv.format.Encoder;
import io.asymkv.format.Release;
import io.asymkv.frontend.tcp.TcpFabric;
import io.asymkv.mirror.admin.Status;
import io.asymkv.mirror.admin.Upgrade;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.MessageCodec;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

/** Raising a cluster's level, and peers of other levels. */
class LevelsTest extends ClusterScenario {
  private static final long PATIENCE = TestCluster.PATIENCE_NANOS;
  private static final int NEWEST = Release.CURRENT.level();

  private void formAtLevelOne() {
    cluster.start("n1", "n2", "n3");
    cluster.form(2, 3, 2, 1);
  }

  private List<Integer> poolLevels() {
    Status status = cluster.admin().status(false);
    return Stream.of(0, 1)
        .flatMap(partition -> status.copies(partition).values().stream())
        .map(CopyReport::level)
        .toList();
  }

  private Fabric dialThePrimary() throws IOException {
    return TcpFabric.dialer(Trust.NONE).dial(cluster.node(cluster.primary()).address(), PATIENCE);
  }

  private static Reply greetAsTheFirstRelease(Fabric fabric) throws IOException {
    return fabric.call(new Request.Hello(7, 0, Release.FIRST), PATIENCE);
  }

  @Test
  void anOlderFrontEndHoldsTheUpgradeUpAndIsRefusedAfterIt() throws IOException {
    formAtLevelOne();
    Load load = new Load(cluster);
    Upgrade upgrade = new Upgrade(cluster.admin());
    try (Fabric older = dialThePrimary()) {
      assertThat(greetAsTheFirstRelease(older)).isInstanceOf(Reply.Welcome.class);
      assertThatThrownBy(() -> upgrade.run(0))
          .hasMessageContainingAll("stays at level 1", "front-end at 127.0.0.1:", "release 0.1.0");
      assertThat(poolLevels()).hasSize(6).containsOnly(1);
    }

    assertThat(upgrade.run(PATIENCE)).isEqualTo(1);
    assertThat(upgrade.run(0)).isEqualTo(NEWEST);

    assertThat(poolLevels()).hasSize(6).containsOnly(NEWEST);
    try (Fabric older = dialThePrimary()) {
      assertThat(((Reply.Failure) greetAsTheFirstRelease(older)).toException())
          .isInstanceOf(IncompatibleException.class)
          .hasMessageContainingAll("release 0.1.0", "release " + Release.CURRENT.version());
    }
    load.finish();
  }

  @Test
  void aMemberThatIsDownHoldsItUpAndADirectoryFromBeforeItFollows() {
    formAtLevelOne();
    cluster.stop("n3");
    Runnable putBack = cluster.copyDirectory("n3");
    Upgrade upgrade = new Upgrade(cluster.admin());
    assertThatThrownBy(() -> upgrade.run(0)).hasMessageContaining("node n3 is down");

    cluster.start("n3");
    upgrade.run(PATIENCE);
    cluster.stop("n3");
    putBack.run();
    cluster.start("n3");

    cluster.await(
        "all pools are raised", () -> poolLevels().equals(Collections.nCopies(6, NEWEST)));
  }

  @Test
  void aDirectoryOfANewerLevelIsRefusedWithBothReleasesAndLeftAlone() throws IOException {
    cluster.form("n1");
    cluster.stop("n1");
    Path file = cluster.directory("n1").resolve("cluster");
    byte[] newer =
        new Encoder(32)
            .putRaw(Files.readAllBytes(file), 0, 4)
            .putInt(9)
            .putText("0.9.0")
            .putInt(0)
            .finish();
    Files.write(file, newer);

    assertThatThrownBy(
            () -> cluster.launch("n1", cluster.directory("n1"), new Address("127.0.0.1", 0)))
        .isInstanceOf(IncompatibleException.class)
        .hasMessageContainingAll("release 0.9.0", "release " + Release.CURRENT.version());
    assertThat(file).hasBinaryContent(newer);
  }

  @Test
  void aCallerOfANewerProtocolIsToldBothReleases() {
    Release later = new Release("0.9.0", 9);
    byte[] ofNode = withVersion(MessageCodec.encode(new Message.Hello(1, "n1", later)), 9);
    byte[] ofFrontEnd = withVersion(RequestCodec.encode(1, new Request.Hello(7, 0, later)), 9);

    for (ThrowingCallable decode :
        List.<ThrowingCallable>of(
            () -> MessageCodec.decode(ofNode), () -> RequestCodec.decode(ofFrontEnd))) {
      assertThatThrownBy(decode)
          .isInstanceOf(IncompatibleException.class)
          .hasMessageContainingAll("release 0.9.0", "release " + Release.CURRENT.version());
    }
  }

  /** The version follows a hello's type and magic number. */
  private static byte[] withVersion(ByteBuffer hello, int version) {
    byte[] bytes = new byte[hello.remaining()];
    hello.get(bytes);
    Encoder frame = new Encoder(bytes.length).putRaw(bytes, 0, bytes.length);
    Bytes.putInt(frame.array(), MessageCodec.TYPE_OFFSET + 1 + Long.BYTES, version);
    Frame.seal(frame).get(bytes);
    return bytes;
  }
}
