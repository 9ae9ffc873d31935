package io.asymkv.gateway;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.asymkv.gateway.command.Call;
import io.asymkv.gateway.command.Server;
import io.asymkv.gateway.command.Session;
import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.RequestParser;
import io.asymkv.gateway.resp.RespError;
import io.asymkv.gateway.worker.Dispatcher;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.SocketChannel;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import javax.net.ssl.SSLException;

/**
 * One client. Its event loop owns all state, and leaves all waiting to the {@link Dispatcher}.
 *
 * <p>Requests are admitted in order, handed out a run at a time, and answered in order. While a run
 * is out, the next gathers. A client that has many calls open, or leaves its replies unread, is not
 * read from.
 */
final class Connection extends ChannelInboundHandlerAdapter {
  private static final System.Logger LOG = System.getLogger(Connection.class.getName());
  private static final int MAX_OPEN_CALLS = 1024;
  private static final long MAX_OPEN_BYTES = 1 << 20;
  private static final int CHECKS_PER_PATIENCE = 30;

  /** What the connections of one gateway have in common. */
  record Shared(
      Server server,
      Dispatcher dispatcher,
      ClientLimits limits,
      AtomicLong requestBytes,
      AtomicLong replyBytes) {}

  private final Shared shared;
  private final SocketChannel channel;
  private final Session session;
  private final RequestParser parser = new RequestParser();
  private final ReplyQueue replies;
  private final Future<?> checks;
  private final long openedAtNanos = System.nanoTime();

  private final Deque<Call> open = new ArrayDeque<>();
  private long openBytes;
  private int jobsOut;

  /** This connection's part of the memory that all requests take. */
  private long countedBytes;

  /** Whether the parser has no whole request left. */
  private boolean drained = true;

  private boolean inputEnded;
  private boolean everAuthenticated;
  private long activeAtNanos = openedAtNanos;

  Connection(Shared shared, SocketChannel channel) {
    this.shared = shared;
    this.channel = channel;
    this.session =
        new Session(
            shared.server(),
            new Session.Endpoints(
                NetUtil.toSocketAddressString(channel.remoteAddress()),
                NetUtil.toSocketAddressString(channel.localAddress()),
                this::close));
    this.replies = new ReplyQueue(channel, shared.limits(), shared.replyBytes(), this::advance);
    long period = shared.limits().patience().toNanos() / CHECKS_PER_PATIENCE;
    this.checks =
        channel.eventLoop().scheduleWithFixedDelay(this::check, period, period, NANOSECONDS);
    channel.closeFuture().addListener(_ -> release());
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    if (session.isSurplus()) {
      open.add(session.endWith(new RespError("max number of clients reached")));
      advance();
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf input = (ByteBuf) message;
    try {
      if (!session.isEnding()) {
        parser.feed(input);
        activeAtNanos = System.nanoTime();
        drained = false;
      }
    } finally {
      input.release();
    }
    advance();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof ChannelInputShutdownEvent) {
      inputEnded = true;
      advance();
    }
  }

  /** Does all that can be done now. */
  private void advance() {
    if (!channel.isActive()) {
      return;
    }
    try {
      do {
        admit();
        if (jobsOut == 0 && !replies.isFull()) {
          shared.dispatcher().answerIfAtHand(open);
        }
      } while (jobsOut == 0 && sendAnswered() && !drained);
    } finally {
      replies.flush();
    }
    if (jobsOut == 0 && !replies.isFull()) {
      handOut();
    }
    if (isOver() && replies.isEmpty()) {
      close();
    } else if (channel.isActive()) {
      countMemory();
      channel.config().setAutoRead(drained && !inputEnded);
    }
  }

  private boolean isOver() {
    return open.isEmpty() && (session.isEnding() || (inputEnded && drained));
  }

  private void admit() {
    try {
      while (!drained && hasRoom()) {
        List<byte[]> words = parser.next(session.isAuthenticated());
        drained = words == null;
        if (words != null) {
          Call call = session.admit(words);
          open.add(call);
          openBytes += call.bytes();
        } else if (holdsTooMuch()) {
          throw new RespError(
              "OOM", "Other clients' requests fill the gateway's memory. Try again.");
        }
      }
    } catch (RespError e) {
      open.add(session.endWith(e));
    }
    everAuthenticated |= session.isAuthenticated();
  }

  private boolean hasRoom() {
    return open.size() < MAX_OPEN_CALLS
        && openBytes < MAX_OPEN_BYTES
        && !session.isEnding()
        && !replies.isFull()
        // An unauthenticated client must not use up the room that all clients have for replies.
        && (session.isAuthenticated() || replies.isEmpty())
        && (open.isEmpty() || !open.getLast().holdsSession());
  }

  private boolean holdsTooMuch() {
    return parser.heldBytes() + session.heldBytes() > ClientLimits.ASSURED_BYTES
        && shared.requestBytes().get() > shared.limits().totalBytes();
  }

  /** Whether it has fallen silent with much unfinished, while memory for requests is short. */
  private boolean isIdleWithMemory() {
    if (!drained || !open.isEmpty() || session.isEnding()) {
      // It is the gateway that does not read.
      activeAtNanos = System.nanoTime();
    }
    return countedBytes > 0
        && shared.requestBytes().get() > shared.limits().totalBytes() / 2
        && System.nanoTime() - activeAtNanos > shared.limits().patience().toNanos();
  }

  private void countMemory() {
    long held = parser.heldBytes() + session.heldBytes() + openBytes;
    held = held > ClientLimits.ASSURED_BYTES ? held : 0;
    if (held != countedBytes) {
      shared.requestBytes().addAndGet(held - countedBytes);
      countedBytes = held;
    }
  }

  /** Sends the replies that are next in line, and says whether there were any. */
  private boolean sendAnswered() {
    int before = open.size();
    while (!open.isEmpty() && open.getFirst().isAnswered()) {
      Call call = open.removeFirst();
      openBytes -= call.bytes();
      Reply reply = call.finish();
      if (reply != null) {
        replies.add(reply, call.protocol());
      }
    }
    return open.size() < before;
  }

  /** Hands out the first call if it runs alone, or else all up to the next that does. */
  private void handOut() {
    if (open.isEmpty()) {
      return;
    }
    Dispatcher dispatcher = shared.dispatcher();
    if (open.getFirst().partition() == Call.ALONE) {
      jobsOut = 1;
      dispatcher.runAlone(open.getFirst(), this::takeBack);
      return;
    }
    Map<Integer, List<Call>> shares = new HashMap<>();
    for (Call call : open) {
      if (!call.isAnswered()) {
        if (call.partition() == Call.ALONE) {
          break;
        }
        shares.computeIfAbsent(call.partition(), _ -> new ArrayList<>()).add(call);
      }
    }
    jobsOut = shares.size();
    shares.forEach((partition, calls) -> dispatcher.run(partition, calls, this::takeBack));
  }

  /** Runs on whichever thread has answered the calls. */
  private void takeBack() {
    try {
      channel
          .eventLoop()
          .execute(
              () -> {
                jobsOut--;
                try {
                  advance();
                } catch (RuntimeException | OutOfMemoryError e) {
                  fail(e);
                }
              });
    } catch (RejectedExecutionException stopping) {
      LOG.log(Level.DEBUG, "A reply came after the gateway had stopped.");
    }
  }

  /** Drops a client that never authenticates, or that is held up and still does not read. */
  private void check() {
    long ageNanos = System.nanoTime() - openedAtNanos;
    if (!everAuthenticated
        && !session.isAuthenticated()
        && ageNanos > shared.limits().patience().toNanos()) {
      close();
    } else if (replies.isOverLimit() || (replies.isStalled() && (replies.isFull() || isOver()))) {
      LOG.log(Level.WARNING, "{0} is dropped: it does not read.", channel.remoteAddress());
      close();
    } else if (isIdleWithMemory()) {
      open.add(
          session.endWith(new RespError("OOM", "An unfinished request held memory too long.")));
      advance();
    } else if (!replies.isEmpty()) {
      // Others may have freed the memory that it was waiting for.
      advance();
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    fail(cause);
  }

  private void fail(Throwable cause) {
    // Netty wraps what goes wrong in TLS.
    if (!(cause instanceof IOException || cause.getCause() instanceof SSLException)) {
      LOG.log(Level.WARNING, "A connection is closed after an error.", cause);
    }
    close();
  }

  private void close() {
    var _ = channel.close();
  }

  private void release() {
    checks.cancel(false);
    session.close();
    shared.requestBytes().addAndGet(-countedBytes);
    countedBytes = 0;
  }
}
