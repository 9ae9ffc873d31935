package io.asymkv.gateway.worker;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;

/**
 * The thread that runs one partition's calls. Whatever has arrived during one transaction goes into
 * the next, so all clients share a flush, and none conflicts with another of this gateway.
 *
 * <p>A connection has one job here at most, which bounds the queue.
 */
final class PartitionWorker {
  private final Runner runner;
  private final Queue<Job> arrivals = new ConcurrentLinkedQueue<>();
  private final Thread thread;
  private volatile boolean busy;
  private volatile boolean stopped;

  PartitionWorker(Runner runner, int partition) {
    this.runner = runner;
    this.thread = Thread.ofPlatform().daemon().name("asymkv-worker-" + partition).start(this::run);
  }

  void add(Job job) {
    arrivals.add(job);
  }

  boolean isIdle() {
    return !busy && arrivals.isEmpty();
  }

  void wake() {
    if (!arrivals.isEmpty()) {
      LockSupport.unpark(thread);
    }
  }

  private void run() {
    Deque<Job> waiting = new ArrayDeque<>();
    while (!stopped) {
      for (Job job = arrivals.poll(); job != null; job = arrivals.poll()) {
        waiting.add(job);
      }
      busy = !waiting.isEmpty();
      if (waiting.isEmpty()) {
        LockSupport.park();
      } else {
        for (int served = runner.runTogether(waiting); served > 0; served--) {
          waiting.removeFirst().onReturn().run();
        }
      }
    }
  }

  void stop() {
    stopped = true;
    LockSupport.unpark(thread);
  }
}
