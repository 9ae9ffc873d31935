package io.asymkv.cluster;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Collection;
import org.apache.zookeeper.Watcher;
import org.apache.zookeeper.ZooKeeper;
import org.apache.zookeeper.client.ConnectStringParser;
import org.apache.zookeeper.client.HostProvider;
import org.apache.zookeeper.client.StaticHostProvider;

/**
 * ZooKeeper's servers in turn, without the client's pause of a second after each round.
 *
 * <p>With one address, every broken connection ends a round. The client also pauses for up to a
 * second before each try, and the two together can outlast a lease.
 */
record EagerHostProvider(HostProvider servers) implements HostProvider {
  /** Makes a client, as Curator's factories do. */
  static ZooKeeper newClient(String addresses, int sessionMillis, Watcher watcher, boolean readOnly)
      throws IOException {
    var servers = new StaticHostProvider(new ConnectStringParser(addresses).getServerAddresses());
    return new ZooKeeper(
        addresses, sessionMillis, watcher, readOnly, new EagerHostProvider(servers));
  }

  @Override
  public InetSocketAddress next(long spinDelay) {
    return servers.next(0);
  }

  @Override
  public int size() {
    return servers.size();
  }

  @Override
  public void onConnected() {
    servers.onConnected();
  }

  @Override
  public boolean updateServerList(
      Collection<InetSocketAddress> addresses, InetSocketAddress current) {
    return servers.updateServerList(addresses, current);
  }
}
