package io.asymkv.mirror.node;

import io.asymkv.StoreException;
import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.Charter;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Release;
import io.asymkv.host.Host;
import io.asymkv.mirror.follow.Follower;
import io.asymkv.mirror.lead.Leader;
import io.asymkv.mirror.wire.CopyReport;
import io.asymkv.mirror.wire.Message;
import io.asymkv.mirror.wire.Wire;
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
final class Reception implements Wire.Listener {
  private final Node node;
  private final Registrar registrar;
  private final Host host;
  private final Wire wire;
  private final AtomicBoolean answering = new AtomicBoolean();
  private Message.@Nullable Hello hello;
  private Wire.@Nullable Listener feed;

  Reception(Node node, Host host, Wire wire) {
    this.node = node;
    this.registrar = node.registrar();
    this.host = host;
    this.wire = wire;
  }

  @Override
  public void onMessage(Message message) {
    if (feed != null) {
      feed.onMessage(message);
    } else if (hello == null) {
      greet(message);
    } else if (hello.cluster() == 0 && !(message instanceof Message.AskReport)) {
      refuse("the caller has named no cluster");
    } else if (message instanceof Message.Follow follow) {
      Leader leader = leaderOf(follow.partition(), follow.epoch());
      feed = leader == null ? null : leader.attach(wire, follow);
      if (feed == null) {
        wire.send(notLeading(follow.epoch()));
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
    Charter charter = registrar.charter();
    if (!(message instanceof Message.Hello greeting)) {
      refuse("a connection must begin with a hello");
    } else if (greeting.cluster() != 0 && greeting.cluster() != registrar.cluster()) {
      refuse(
          "the node at that address is not of cluster "
              + Charter.describe(greeting.cluster())
              + ". Check the addresses that the nodes advertise");
    } else if (!greeting.node().equals(node.id())) {
      refuse("the node at that address is " + node.id() + ", not " + greeting.node());
    } else if (charter != null && greeting.release().level() < charter.level()) {
      refuse(greeting.release().explainTooOldFor(charter.level()));
    } else {
      hello = greeting;
      wire.send(new Message.Welcome(host.wallMillis()));
    }
  }

  private void refuse(String reason) {
    wire.send(new Message.Refusal(reason));
    wire.close();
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
    wire.send(answer);
  }

  private Message answer(Message request) {
    Charter charter = registrar.charter();
    return switch (request) {
      case Message.AskReport ask -> report(ask.digests());
      case Message.AskCharter _ when charter != null -> new Message.Terms(charter);
      case Message.AskHistory ask -> askLeader(ask.partition(), ask.epoch(), Leader::history);
      case Message.AskSeed ask -> askLeader(ask.partition(), ask.epoch(), Leader::seed);
      case Message.AskData ask ->
          askLeader(
              ask.partition(), ask.epoch(), leader -> leader.read(ask.offset(), ask.length()));
      case Message.AskBlock ask -> block(ask);
      case Message.AskRecord ask -> record(ask);
      default -> new Message.Refusal("that is no question");
    };
  }

  private @Nullable Leader leaderOf(int partition, int epoch) {
    Seat seat = node.seat(partition);
    Leader leader = seat == null ? null : seat.leader();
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
    Seat seat = node.seat(ask.partition());
    Follower follower = seat == null ? null : seat.follower();
    return follower != null && follower.epoch() == ask.epoch()
        ? follower.read(ask.block(), ask.replayed())
        : new Message.Refusal(node.id() + " does not follow epoch " + ask.epoch());
  }

  private Message record(Message.AskRecord ask) {
    Seat seat = node.seat(ask.partition());
    Pool pool = seat == null ? null : seat.pool();
    if (pool == null) {
      // An empty answer would be taken for the end of the log.
      return new Message.Refusal(node.id() + " has no open pool");
    }
    LogRecord record = ask.position() < 0 ? null : ask.log().of(pool).peek(ask.position());
    return new Message.Batch(0, record == null ? List.of() : List.of(record));
  }

  private Message report(boolean digests) {
    List<CopyReport> copies =
        node.seats().stream().map(seat -> seat.report(digests)).filter(Objects::nonNull).toList();
    return new Message.Report(
        registrar.process(),
        registrar.cluster(),
        copies,
        Release.CURRENT,
        node.clock().ownOffsetMillis());
  }

  @Override
  public void onClose() {
    if (feed != null) {
      feed.onClose();
    }
  }
}
