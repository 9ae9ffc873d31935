package io.asymkv.backend.server;

import io.asymkv.host.IdleStrategy;
import io.netty.channel.SelectStrategy;
import io.netty.util.IntSupplier;

/** Keeps a busy event loop from sleeping between one request and the next. The loop owns it. */
final class PollingSelect implements SelectStrategy {
  private final IdleStrategy idle = IdleStrategy.forEventLoop();
  private boolean waiting;

  @Override
  public int calculateStrategy(IntSupplier selectNow, boolean hasTasks) throws Exception {
    if (hasTasks) {
      return selectNow.get();
    }
    if (!waiting) {
      idle.beginWait(System.nanoTime());
    }
    waiting = idle.pollAgain();
    int ready = waiting ? selectNow.get() : SELECT;
    waiting &= ready == 0;
    return ready;
  }
}
