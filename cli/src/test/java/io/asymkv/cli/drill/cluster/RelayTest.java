package io.asymkv.cli.drill.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.fabric.Address;
import io.asymkv.fabric.TcpProxy;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class RelayTest {
  @AutoClose private final TcpProxy proxy = new TcpProxy();
  @AutoClose private ServerSocket server;
  @AutoClose private Socket caller;
  @AutoClose private Socket callee;

  @BeforeEach
  void connectThenCutWithAByteUnderWay() throws IOException, InterruptedException {
    server = new ServerSocket(0, 0, InetAddress.ofLiteral("127.0.0.1"));
    proxy.leadTo(new Address("127.0.0.1", server.getLocalPort()));
    caller = new Socket(server.getInetAddress(), proxy.address().port());
    callee = server.accept();
    callee.getOutputStream().write(1);
    assertThat(caller.getInputStream().read()).isEqualTo(1);

    proxy.cut();
    assertThat(proxy.isHolding()).isFalse();
    callee.getOutputStream().write(2);
    while (!proxy.isHolding()) {
      Thread.sleep(1);
    }
    assertThat(caller.getInputStream().available()).isZero();
  }

  @Test
  void whatACutHeldBackArrivesOnceItIsMended() throws IOException {
    callee.close();
    proxy.mend();
    assertThat(caller.getInputStream().readAllBytes()).containsExactly(2);
  }

  @Test
  void healingLosesItWithTheConnection() throws IOException {
    proxy.heal();
    assertThat(caller.getInputStream().readAllBytes()).isEmpty();
  }

  @Test
  void itIsLostIfTheSenderDiesFirst() throws IOException {
    proxy.leadNowhere();
    proxy.mend();
    assertThat(caller.getInputStream().readAllBytes()).isEmpty();
  }
}
