/** Serves {@code file:} stores. Only the command listens on TCP, so Netty is optional. */
module io.asymkv.backend {
  requires io.asymkv.common;
  requires java.management;
  requires jdk.nio.mapmode;
  requires jdk.unsupported; // for O_DIRECT
  requires static io.netty.buffer;
  requires static io.netty.codec;
  requires static io.netty.common;
  requires static io.netty.handler;
  requires static io.netty.transport;
  requires static io.netty.transport.classes.epoll;

  provides io.asymkv.fabric.RoutesProvider with
      io.asymkv.backend.server.EmbeddedProvider;
}
