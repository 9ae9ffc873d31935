package io.asymkv.mirror.admin;

import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.AuthenticationException;
import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.OutboundConnection;
import io.asymkv.mirror.protocol.PeerDialer;
import io.asymkv.mirror.protocol.Peers;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Asks the registered nodes about themselves, for a command.
 *
 * @param address where a node is dialed
 */
record NodeQueries(
    Host host,
    ClusterMetadata metadata,
    PeerDialer network,
    Function<NodeRecord, Address> address) {
  private static final long PROBE_NANOS = SECONDS.toNanos(2);
  private static final long DIGEST_NANOS = MINUTES.toNanos(60);

  /** Asks a node one thing. */
  <A extends Message> A ask(NodeRecord node, Message request, Class<A> expected, long patienceNanos)
      throws IOException {
    Message.Hello hello = new Message.Hello(node.cluster(), node.id());
    try (OutboundConnection connection =
        Peers.greet(network, address.apply(node), hello, PROBE_NANOS)) {
      return connection.ask(request, expected, Math.max(PROBE_NANOS, patienceNanos));
    }
  }

  private Status.NodeStatus query(NodeRecord node, boolean digests) {
    try {
      Message request = new Message.AskReport(digests);
      Message.Report report = ask(node, request, Message.Report.class, digests ? DIGEST_NANOS : 0);
      return new Status.NodeStatus(node, report, "", false);
    } catch (IOException e) {
      boolean refused = e.getCause() instanceof AuthenticationException;
      return new Status.NodeStatus(node, null, String.valueOf(e.getMessage()), refused);
    }
  }

  /** Asks all registered nodes for their reports, at the same time. */
  List<Status.NodeStatus> queryAll(boolean digests) throws IOException {
    List<NodeRecord> nodes = metadata.nodes();
    Map<String, Status.NodeStatus> answers = new ConcurrentHashMap<>();
    Signal answered = new Signal(host);
    for (NodeRecord node : nodes) {
      host.startBrief(
          () -> {
            answers.put(node.id(), query(node, digests));
            answered.raise();
          });
    }
    while (answers.size() < nodes.size()) {
      answered.await(Signal.FOREVER);
    }
    List<Status.NodeStatus> all = List.copyOf(new TreeMap<>(answers).values());
    for (Status.NodeStatus answer : all) {
      if (answer.distrusted() && all.stream().allMatch(other -> other.report() == null)) {
        throw new AuthenticationException(answer.problem());
      }
    }
    return all;
  }

  /** A node's report, or null if it is not registered or does not answer. */
  Message.@Nullable Report reportOf(String id) throws IOException {
    Versioned<NodeRecord> node = metadata.node(id).read();
    return node == null ? null : query(node.value(), false).report();
  }
}
