package io.asymkv.sim;

import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** One life of a process: the {@link Host} that its code is handed. It can be paused or killed. */
final class SimProcess implements Host {
  final Machine machine;
  private final Simulation sim;
  private final String name;
  private final List<Runnable> onExit = new ArrayList<>();
  private boolean alive = true;
  private long pausedUntil;
  private Runnable faultSoon;
  private long stepsToFault;

  SimProcess(Machine machine, String name) {
    this.machine = machine;
    this.sim = machine.sim;
    this.name = name;
  }

  @Override
  public long nanoTime() {
    // A thread can be held up between reading the clock and acting on it, or just before.
    boolean early = sim.oneIn(2);
    long before = machine.nanoTime();
    sim.switchPoint();
    return early ? before : machine.nanoTime();
  }

  @Override
  public long wallMillis() {
    sim.switchPoint();
    return machine.wallMillis();
  }

  @Override
  public long randomLong() {
    return sim.random().nextLong();
  }

  @Override
  public Thread start(String threadName, Runnable work) {
    return sim.spawn(this, threadName, work);
  }

  @Override
  public void startBrief(Runnable work) {
    start("brief", work);
  }

  @Override
  public void shareProcessor(long now) {
    // No thread waits for a processor here.
  }

  @Override
  public void giveWay() {
    // The scheduler switches threads where the seed says.
  }

  @Override
  public void parkFor(BooleanSupplier changes, long nanos) {
    parkNanos(nanos);
  }

  @Override
  public void parkNanos(long nanos) {
    if (nanos > Signal.FOREVER / 2) {
      LockSupport.park();
    } else if (nanos > 0) {
      sim.park(machine.trueNanos(nanos));
    }
  }

  /** Stops all threads for a time, as SIGSTOP or a collector does. The clocks go on. */
  void pause(long nanos) {
    sim.log(() -> "pauses " + name + " for " + nanos);
    pausedUntil = Math.max(pausedUntil, sim.now() + nanos);
  }

  /** Ends the process, and lets its peers know as the kernel would. */
  void kill() {
    vanish();
    onExit.forEach(Runnable::run);
    onExit.clear();
  }

  /** Ends the process without a word to anyone, as a power cut does. */
  void vanish() {
    sim.log(() -> "ends " + name);
    alive = false;
  }

  void onExit(Runnable notice) {
    onExit.add(notice);
  }

  /** Has a fault strike a few switch points from now, which is in the middle of some work. */
  void faultSoon(Runnable fault) {
    faultSoon = fault;
    stepsToFault = 1L + sim.random().nextInt(sim.pick(30, 300));
  }

  void cancelFault() {
    faultSoon = null;
  }

  void strikeIfDue() {
    if (faultSoon != null && --stepsToFault == 0) {
      Runnable fault = faultSoon;
      faultSoon = null;
      fault.run();
    }
  }

  boolean isAlive() {
    return alive;
  }

  boolean isPaused() {
    return pausedUntil > sim.now();
  }

  long pausedUntil() {
    return pausedUntil;
  }

  @Override
  public String toString() {
    return name;
  }
}
