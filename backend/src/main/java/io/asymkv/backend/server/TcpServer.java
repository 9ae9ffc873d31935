package io.asymkv.backend.server;

import io.asymkv.StoreException;
import io.asymkv.fabric.Address;
import io.asymkv.trust.Trust;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.net.UnknownHostException;
import java.nio.channels.SocketChannel;
import java.util.function.BiConsumer;

/** Listens for front-ends, with epoll where there is one. */
public final class TcpServer implements AutoCloseable {
  private final EventLoops loops;
  private final Address address;
  private final ConnectionLimits limits;

  /** Listens on a port that others share: {@code setUp} may add to each connection's handlers. */
  public TcpServer(
      Address listen,
      Partitions partitions,
      Trust trust,
      BiConsumer<ChannelPipeline, EventLoops> setUp) {
    this(listen, partitions, new ConnectionLimits(trust, ConnectionLimits.Bounds.STANDARD), setUp);
  }

  TcpServer(
      Address listen,
      Partitions partitions,
      ConnectionLimits limits,
      BiConsumer<ChannelPipeline, EventLoops> setUp) {
    this.limits = limits;
    InetSocketAddress local;
    try {
      local = listen.resolve();
    } catch (UnknownHostException e) {
      throw cannotListen(listen, e);
    }
    loops = new EventLoops();
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loops.shared())
            .channel(
                Epoll.isAvailable() ? EpollServerSocketChannel.class : NioServerSocketChannel.class)
            .option(ChannelOption.SO_REUSEADDR, true)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            .childHandler(
                new ChannelInitializer<>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    FrontEndConnection connection =
                        new FrontEndConnection(partitions, callerOf(channel));
                    channel.pipeline().addLast(new RequestHandler(connection, loops));
                    setUp.accept(channel.pipeline(), loops);
                    limits.receive(channel);
                  }
                })
            .bind(local)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      loops.stop();
      throw cannotListen(listen, bound.cause());
    }
    int port = ((InetSocketAddress) bound.channel().localAddress()).getPort();
    address = new Address(listen.host(), port);
  }

  private static String callerOf(Channel channel) {
    return channel.remoteAddress() instanceof InetSocketAddress caller
        ? new Address(caller.getHostString(), caller.getPort()).toString()
        : "an unknown address";
  }

  /** Refuses an address that cannot be listened on just now. It does not listen itself. */
  static void checkFree(Address listen) {
    try (SocketChannel probe = SocketChannel.open()) {
      probe.setOption(StandardSocketOptions.SO_REUSEADDR, true).bind(listen.resolve());
    } catch (IOException e) {
      throw cannotListen(listen, e);
    }
  }

  private static StoreException cannotListen(Address listen, Throwable cause) {
    return new StoreException(
        "Cannot listen on " + listen + ": " + cause.getMessage() + ". Choose another address.",
        cause);
  }

  public Address address() {
    return address;
  }

  public int connections() {
    return limits.open();
  }

  /** How many connections have been closed before they were let in. */
  public long refusals() {
    return limits.refused();
  }

  @Override
  public void close() {
    loops.stop();
  }
}
