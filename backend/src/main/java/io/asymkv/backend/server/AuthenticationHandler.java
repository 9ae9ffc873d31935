package io.asymkv.backend.server;

import io.asymkv.StoreException;
import io.asymkv.fabric.Handshake;
import io.asymkv.fabric.Handshake.Step;
import io.asymkv.trust.Secret;
import io.asymkv.trust.Tls;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.ssl.SslHandler;
import java.lang.System.Logger.Level;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * Lets no byte through to the handlers behind it until the caller has started TLS and played its
 * part of the {@link Handshake}, as far as the listener asks for those. Then it leaves, and costs
 * nothing more. The event loop owns all state.
 */
final class AuthenticationHandler extends ByteToMessageDecoder {
  private static final System.Logger LOG = System.getLogger(AuthenticationHandler.class.getName());

  /** How TLS begins. As the length of a first frame, it would be far past the limit. */
  private static final int TLS_START = 0x1603;

  private final ConnectionLimits limits;

  /** Why the caller will be refused whatever it says, if it will. */
  private final @Nullable Step verdict;

  private boolean insideTls;
  private boolean refused;
  private @Nullable Handshake open;
  private @Nullable Handshake challenge;

  AuthenticationHandler(ConnectionLimits limits, @Nullable Step verdict) {
    this.limits = limits;
    this.verdict = verdict;
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    if (!refused && in.readableBytes() >= Integer.BYTES) {
      SSLContext tls = insideTls ? null : limits.trust().serving();
      boolean offersTls =
          in.getShort(in.readerIndex()) == TLS_START && in.getByte(in.readerIndex() + 2) != 0;
      if (tls != null && offersTls) {
        startTls(context, tls);
      } else if (tls != null || offersTls) {
        refuse(context, offersTls ? Step.HAS_NO_TLS : Step.NEEDS_TLS);
      } else if (verdict != null) {
        refuse(context, verdict);
      } else {
        authenticate(context, in);
      }
    }
    if (refused) {
      in.skipBytes(in.readableBytes());
    }
  }

  /** A new handler takes over behind the TLS handler, which gets the bytes received so far. */
  private void startTls(ChannelHandlerContext context, SSLContext tls) {
    AuthenticationHandler inner = new AuthenticationHandler(limits, verdict);
    inner.insideTls = true;
    context.pipeline().addAfter(context.name(), null, inner);
    context.pipeline().replace(this, null, new SslHandler(Tls.forListener(tls)));
  }

  private void authenticate(ChannelHandlerContext context, ByteBuf in) {
    boolean fits = in.getIntLE(in.readerIndex()) == Handshake.BYTES;
    if (fits && in.readableBytes() < Handshake.BYTES) {
      return;
    }
    boolean isHandshake =
        fits && Handshake.isType(in.getByte(in.readerIndex() + Handshake.TYPE_OFFSET));
    Secret secret = limits.trust().secret();
    if (secret == null && !isHandshake) {
      admit(context);
    } else if (secret == null || !isHandshake) {
      refuse(context, isHandshake ? Step.HAS_NO_SECRET : Step.NEEDS_SECRET);
    } else {
      byte[] frame = new byte[Handshake.BYTES];
      in.readBytes(frame);
      try {
        answer(context, secret, Handshake.decode(frame));
      } catch (StoreException e) {
        refuse(context, Step.NEEDS_SECRET);
      }
    }
  }

  private void answer(ChannelHandlerContext context, Secret secret, Handshake message) {
    if (open == null || challenge == null) {
      open = message;
      challenge = Handshake.challenge();
      var _ = context.writeAndFlush(bytesOf(challenge));
    } else if (message.matches(Handshake.proof(Step.ANSWER, secret, open, challenge))) {
      var _ =
          context.writeAndFlush(bytesOf(Handshake.proof(Step.ADMITTED, secret, open, challenge)));
      admit(context);
    } else {
      refuse(context, Step.WRONG_SECRET);
    }
  }

  private void admit(ChannelHandlerContext context) {
    limits.endWait(context.channel());
    context.pipeline().remove(this);
  }

  private void refuse(ChannelHandlerContext context, Step reason) {
    refused = true;
    LOG.log(Level.DEBUG, "{0} is refused: {1}", context.channel().remoteAddress(), reason);
    context
        .writeAndFlush(bytesOf(Handshake.refusal(reason)))
        .addListener(_ -> limits.drop(context.channel()));
  }

  private static ByteBuf bytesOf(Handshake message) {
    return Unpooled.wrappedBuffer(message.encode());
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    refused = true;
    LOG.log(Level.DEBUG, "{0} is dropped: {1}", context.channel().remoteAddress(), cause);
    limits.drop(context.channel());
  }
}
