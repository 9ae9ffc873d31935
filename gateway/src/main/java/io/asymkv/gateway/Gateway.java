package io.asymkv.gateway;

import io.asymkv.Store;
import io.asymkv.StoreException;
import io.asymkv.gateway.command.Server;
import io.asymkv.gateway.keyspace.Databases;
import io.asymkv.gateway.keyspace.Sweeper;
import io.asymkv.gateway.worker.Dispatcher;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import org.jspecify.annotations.Nullable;

/** Serves a store over the Redis protocol. It keeps no data, so any number can serve one store. */
public final class Gateway implements AutoCloseable {
  private final Server server;

  private final Sweeper sweeper;
  private final EventLoopGroup loops;
  private final Channel listener;

  /**
   * Starts a gateway, and returns once it listens. The store stays the caller's to close.
   *
   * @param table the table of database 0, after which the other tables are named
   * @param secret what clients must authenticate with, or null to let everyone in
   * @param tls has the certificate to present, or null to listen without TLS
   */
  public static Gateway start(
      Store store,
      String table,
      InetSocketAddress address,
      @Nullable String secret,
      @Nullable SSLContext tls) {
    return new Gateway(store, table, address, secret, tls, ClientLimits.STANDARD);
  }

  Gateway(
      Store store,
      String table,
      InetSocketAddress address,
      @Nullable String secret,
      @Nullable SSLContext tls,
      ClientLimits limits) {
    server = new Server(store, secret);
    Databases databases = new Databases(store, table);

    sweeper = new Sweeper(databases);
    Connection.Shared shared =
        new Connection.Shared(
            server, new Dispatcher(databases), limits, new AtomicLong(), new AtomicLong());
    boolean epoll = Epoll.isAvailable();
    loops =
        new MultiThreadIoEventLoopGroup(
            Math.max(1, Runtime.getRuntime().availableProcessors() / 2),
            new DefaultThreadFactory("asymkv-resp", true),
            epoll ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loops)
            .channel(epoll ? EpollServerSocketChannel.class : NioServerSocketChannel.class)
            .option(ChannelOption.SO_REUSEADDR, true)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
            .childHandler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel channel) {
                    if (tls != null) {
                      SSLEngine engine = tls.createSSLEngine();
                      engine.setUseClientMode(false);
                      channel.pipeline().addLast(new SslHandler(engine));
                    }
                    channel.pipeline().addLast(new Connection(shared, channel));
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
    listener = bound.channel();
    if (!bound.isSuccess()) {
      close();
      throw new StoreException(
          "The gateway cannot listen on %s: %s. Choose another address with --listen."
              .formatted(NetUtil.toSocketAddressString(address), bound.cause().getMessage()),
          bound.cause());
    }
  }

  /** Where it listens, with the port that it was given. */
  public InetSocketAddress address() {
    return (InetSocketAddress) listener.localAddress();
  }

  /** The clients that are connected. */
  public int clients() {
    return server.clients();
  }

  /** The commands received so far. */
  public long commands() {
    return server.requests();
  }

  /** Cuts all connections. A command that has had no reply may or may not have taken effect. */
  @Override
  public void close() {
    loops.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
    sweeper.close();
  }
}
