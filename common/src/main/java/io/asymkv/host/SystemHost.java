package io.asymkv.host;

import java.security.SecureRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** The JVM's own clocks and threads. */
final class SystemHost implements Host {
  private final SecureRandom random = new SecureRandom();
  private final long wallShiftMillis = Long.getLong(WALL_SHIFT_MILLIS, 0);

  @Override
  public long nanoTime() {
    return System.nanoTime();
  }

  @Override
  public long wallMillis() {
    return System.currentTimeMillis() + wallShiftMillis;
  }

  @Override
  public long randomLong() {
    return random.nextLong();
  }

  @Override
  public Thread start(String name, Runnable work) {
    return Thread.ofPlatform().name(name).daemon().start(work);
  }

  @Override
  public void startBrief(Runnable work) {
    Thread.startVirtualThread(work);
  }

  @Override
  public void giveWay() {
    IdleStrategy.giveWay();
  }

  @Override
  public void shareProcessor(long now) {
    IdleStrategy.shareProcessor(now);
  }

  @Override
  public void parkFor(BooleanSupplier condition, long nanos) {
    IdleStrategy idle = IdleStrategy.forReply();
    while (!condition.getAsBoolean()) {
      if (!idle.pollAgain()) {
        LockSupport.parkNanos(nanos);
        break;
      }
    }
    idle.endWait();
  }

  @Override
  public void parkNanos(long nanos) {
    LockSupport.parkNanos(nanos);
  }
}
