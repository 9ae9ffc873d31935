package io.asymkv.backend.server;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.StoreException;
import io.asymkv.fabric.Address;
import io.asymkv.trust.Trust;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.net.UnknownHostException;
import java.nio.channels.SocketChannel;
import java.util.function.Consumer;

/** Listens for front-ends, with epoll where there is one. */
public final class TcpServer implements AutoCloseable {
  private final EventLoopGroup loops;
  private final Address address;
  private final ConnectionLimits admission;

  /** Listens with no secret and no TLS. */
  public TcpServer(Address listen, Partitions partitions) {
    this(listen, partitions, Trust.NONE, pipeline -> {});
  }

  /** Listens on a port that others share: {@code setUp} may add to each connection's handlers. */
  public TcpServer(
      Address listen, Partitions partitions, Trust trust, Consumer<ChannelPipeline> setUp) {
    this(listen, partitions, new ConnectionLimits(trust, ConnectionLimits.Bounds.STANDARD), setUp);
  }

  TcpServer(
      Address listen,
      Partitions partitions,
      ConnectionLimits admission,
      Consumer<ChannelPipeline> setUp) {
    this.admission = admission;
    InetSocketAddress local;
    try {
      local = listen.resolve();
    } catch (UnknownHostException e) {
      throw cannotListen(listen, e);
    }
    boolean epoll = Epoll.isAvailable();
    loops =
        new MultiThreadIoEventLoopGroup(
            Math.max(1, Runtime.getRuntime().availableProcessors() / 2),
            new DefaultThreadFactory("asymkv-server", true),
            epoll ? EpollIoHandler.newFactory(0, PollingSelect::new) : NioIoHandler.newFactory());
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loops)
            .channel(epoll ? EpollServerSocketChannel.class : NioServerSocketChannel.class)
            .option(ChannelOption.SO_REUSEADDR, true)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            .childHandler(
                new ChannelInitializer<>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    channel
                        .pipeline()
                        .addLast(
                            new RequestHandler(
                                new FrontEndConnection(partitions, callerOf(channel))));
                    setUp.accept(channel.pipeline());
                    admission.receive(channel);
                  }
                })
            .bind(local)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      stopLoops();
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
    return admission.open();
  }

  /** How many connections have been closed before they were let in. */
  public long refusals() {
    return admission.refused();
  }

  private void stopLoops() {
    loops.shutdownGracefully(0, 5, SECONDS).awaitUninterruptibly();
  }

  @Override
  public void close() {
    stopLoops();
  }
}
