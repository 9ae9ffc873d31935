package io.asymkv.mirror.node;

import io.asymkv.StoreException;
import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Release;
import io.asymkv.host.Host;
import io.asymkv.mirror.follow.Follower;
import io.asymkv.mirror.lead.Leader;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.InboundConnection;
import io.asymkv.mirror.protocol.Message;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A node's side of one connection from another node or a command. Every such connection is checked
 * here. Answers that may wait for a disk are made on a thread of their own, one at a time.
 */
final class PeerConnection implements InboundConnection.Listener {
  private final Node node;
  private final NodeRegistration registration;
  private final Host host;
  private final InboundConnection connection;
  private final AtomicBoolean answering = new AtomicBoolean();
  private Message.@Nullable Hello hello;
  private InboundConnection.@Nullable Listener sender;

  PeerConnection(Node node, Host host, InboundConnection connection) {
    this.node = node;
    this.registration = node.registration();
    this.host = host;
    this.connection = connection;
  }

  @Override
  public void onMessage(Message message) {
    if (sender != null) {
      sender.onMessage(message);
    } else if (hello == null) {
      greet(message);
    } else if (hello.cluster() == 0 && !(message instanceof Message.AskReport)) {
      refuse("the caller has named no cluster");
    } else if (message instanceof Message.Follow follow) {
      Leader leader = leaderOf(follow.partition(), follow.epoch());
      sender = leader == null ? null : leader.attach(connection, follow);
      if (sender == null) {
        connection.send(notLeading(follow.epoch()));
      }
    } else if (!answering.compareAndSet(false, true)) {
      refuse("the caller has not waited for its answer");
    } else if (message instanceof Message.AskReport ask && ask.digests()) {
      host.start("asymkv-digest", () -> respond(message));
    } else {
      host.startBrief(() -> respond(message));
    }
  }

  private void greet(Message message) {
    ClusterConfig config = registration.config();
    if (!(message instanceof Message.Hello greeting)) {
      refuse("a connection must begin with a hello");
    } else if (greeting.cluster() != 0 && greeting.cluster() != registration.cluster()) {
      refuse(
          "the node at that address is not of cluster %s. Check the addresses that the nodes advertise"
              .formatted(ClusterConfig.describe(greeting.cluster())));
    } else if (!greeting.node().equals(node.id())) {
      refuse("the node at that address is " + node.id() + ", not " + greeting.node());
    } else if (config != null && greeting.release().level() < config.level()) {
      refuse(greeting.release().explainTooOldFor(config.level()));
    } else {
      hello = greeting;
      connection.send(new Message.Welcome(host.wallMillis()));
    }
  }

  private void refuse(String reason) {
    connection.send(new Message.Refusal(reason));
    connection.close();
  }

  private void respond(Message request) {
    Message answer;
    try {
      answer = answer(request);
    } catch (StoreException | UncheckedIOException | IllegalStateException e) {
      // The pool has failed or been closed under the question.
      answer = new Message.Refusal(String.valueOf(e.getMessage()));
    }
    answering.set(false);
    connection.send(answer);
  }

  private Message answer(Message request) {
    ClusterConfig config = registration.config();
    return switch (request) {
      case Message.AskReport ask -> report(ask.digests());
      case Message.AskConfig _ when config != null -> new Message.Config(config);
      case Message.AskHistory ask -> askLeader(ask.partition(), ask.epoch(), Leader::history);
      case Message.AskStart ask -> askLeader(ask.partition(), ask.epoch(), Leader::start);
      case Message.AskData ask ->
          askLeader(
              ask.partition(), ask.epoch(), leader -> leader.read(ask.offset(), ask.length()));
      case Message.AskBlock ask -> block(ask);
      case Message.AskRecord ask -> record(ask);
      default -> new Message.Refusal("that is no question");
    };
  }

  private @Nullable Leader leaderOf(int partition, int epoch) {
    RoleDriver driver = node.driver(partition);
    Leader leader = driver == null ? null : driver.leader();
    return leader != null && leader.epoch() == epoch ? leader : null;
  }

  private Message askLeader(int partition, int epoch, Function<Leader, Message> question) {
    Leader leader = leaderOf(partition, epoch);
    Message answer = leader == null ? null : question.apply(leader);
    // Once it has stepped down, its pool may hold what a later leader sent.
    return answer != null && leaderOf(partition, epoch) != null ? answer : notLeading(epoch);
  }

  private Message notLeading(int epoch) {
    return new Message.Refusal(node.id() + " does not lead epoch " + epoch);
  }

  private Message block(Message.AskBlock ask) {
    RoleDriver driver = node.driver(ask.partition());
    Follower follower = driver == null ? null : driver.follower();
    return follower != null && follower.epoch() == ask.epoch()
        ? follower.read(ask.block(), ask.replayed())
        : new Message.Refusal(node.id() + " does not follow epoch " + ask.epoch());
  }

  private Message record(Message.AskRecord ask) {
    RoleDriver driver = node.driver(ask.partition());
    Pool pool = driver == null ? null : driver.pool();
    if (pool == null) {
      // An empty answer would be taken for the end of the log.
      return new Message.Refusal(node.id() + " has no open pool");
    }
    LogRecord record = ask.position() < 0 ? null : pool.reader(ask.log()).peek(ask.position());
    return new Message.Batch(0, record == null ? List.of() : List.of(record));
  }

  private Message report(boolean digests) {
    List<CopyReport> copies =
        node.drivers().stream()
            .map(driver -> driver.report(digests))
            .filter(Objects::nonNull)
            .toList();
    long offset = node.clock().ownOffsetMillis();
    return new Message.Report(
        registration.process(), registration.cluster(), copies, Release.CURRENT, offset);
  }

  @Override
  public void onClose() {
    if (sender != null) {
      sender.onClose();
    }
  }
}
