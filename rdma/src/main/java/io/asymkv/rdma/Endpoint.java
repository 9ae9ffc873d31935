package io.asymkv.rdma;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.ibm.disni.verbs.IbvMr;
import com.ibm.disni.verbs.IbvQP;
import com.ibm.disni.verbs.IbvQPInitAttr;
import com.ibm.disni.verbs.IbvRecvWR;
import com.ibm.disni.verbs.IbvSendWR;
import com.ibm.disni.verbs.RdmaCm;
import com.ibm.disni.verbs.RdmaCmEvent;
import com.ibm.disni.verbs.RdmaCmEvent.EventType;
import com.ibm.disni.verbs.RdmaCmId;
import com.ibm.disni.verbs.RdmaConnParam;
import com.ibm.disni.verbs.RdmaEventChannel;
import io.asymkv.host.Signal;
import io.asymkv.linux.CFunction;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.net.SocketTimeoutException;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One end of a reliable connection, and all that it has from the device.
 *
 * <p>All work happens inside {@link #use}, so that {@link #close} frees nothing under a thread that
 * is in a native call. Waits are cut into short sleeps, between which they check whether to go on.
 * The first failure is final, since an operation that was given up on may complete later.
 */
final class Endpoint implements AutoCloseable {
  /** The longest chain of work requests. */
  static final int SEND_DEPTH = 64;

  /** More than the pieces and credits that a ring can have under way. */
  private static final int RECEIVE_DEPTH = 16;

  private static final int SLEEP_MILLIS = 50;

  /** For a wait that has no limit, and which closing ends by flushing the queues. */
  private static final int LONG_SLEEP_MILLIS = 10_000;

  private static final byte MOST_RETRIES = 7;

  interface Work<T extends @Nullable Object> {
    T run() throws IOException;
  }

  private interface Look<T> {
    @Nullable T within(int millis) throws IOException;
  }

  /** An event of the connection manager, copied out. */
  record Event(EventType type, int status, RdmaCmId id, byte[] data) {}

  private record Queues(
      RdmaCmId id, IbvQP pair, CompletionPoller sends, CompletionPoller receives) {}

  private final BooleanSupplier otherDied;
  private final ReentrantReadWriteLock life = new ReentrantReadWriteLock();
  private final Resources resources = new Resources();
  private final RdmaEventChannel events;
  private volatile @Nullable Queues queues;
  private volatile boolean over;

  Endpoint(BooleanSupplier otherDied) throws IOException {
    this.otherDied = otherDied;
    this.events =
        resources.add(RdmaEventChannel.createEventChannel(), RdmaEventChannel::destroyEventChannel);
  }

  <T extends @Nullable Object> T use(Work<T> work) throws IOException {
    life.readLock().lock();
    try {
      requireAlive();
      return work.run();
    } catch (IOException e) {
      over = true;
      throw e;
    } finally {
      life.readLock().unlock();
    }
  }

  private void requireAlive() throws IOException {
    if (over) {
      throw new IOException("closed");
    }
  }

  RdmaCmId newId() throws IOException {
    return adopt(events.createId(RdmaCm.RDMA_PS_TCP));
  }

  /** Takes an id over, to destroy it at the end unless that has been done. */
  RdmaCmId adopt(RdmaCmId id) {
    return resources.add(
        id,
        _ -> {
          if (id.isOpen()) {
            id.destroyId();
          }
        });
  }

  /** Registers new memory, which lasts as long as this end. */
  @SuppressWarnings("MustBeClosedChecker") // The resources close the arena.
  IbvMr allocate(Device device, int bytes, int access) throws IOException {
    MemorySegment memory = resources.add(Arena.ofShared(), Arena::close).allocate(bytes, 4096);
    return resources.add(device.register(memory, access, "a ring"));
  }

  @SuppressWarnings("EnumOrdinal") // DiSNI lists the events in the order of their numbers.
  Event nextEvent(long patienceNanos) throws IOException {
    RdmaCmEvent event = await(events::getCmEvent, patienceNanos);
    try {
      RdmaConnParam sent = event.getConn();
      byte[] data =
          CFunction.at(sent.getPrivate_data(), sent.getPrivate_data_len() & 0xff)
              .toArray(JAVA_BYTE);
      return new Event(
          EventType.values()[event.getEvent()], event.getStatus(), event.getConnIdPriv(), data);
    } finally {
      event.ackEvent();
    }
  }

  /** Gives an id its queues, and returns the parameters with which to connect or accept. */
  RdmaConnParam prepare(RdmaCmId id, Device device) throws IOException {
    CompletionPoller sends = new CompletionPoller(device, SEND_DEPTH, resources);
    CompletionPoller receives = new CompletionPoller(device, RECEIVE_DEPTH, resources);
    IbvQPInitAttr attributes = new IbvQPInitAttr();
    attributes.setQp_type(IbvQP.IBV_QPT_RC);
    attributes.setSend_cq(sends.queue());
    attributes.setRecv_cq(receives.queue());
    attributes.cap().setMax_send_wr(SEND_DEPTH);
    attributes.cap().setMax_recv_wr(RECEIVE_DEPTH);
    attributes.cap().setMax_send_sge(1);
    attributes.cap().setMax_recv_sge(1);
    IbvQP pair = resources.add(id.createQP(device.domain(), attributes), _ -> id.destroyQP());
    pair.postRecv(Collections.nCopies(RECEIVE_DEPTH, new IbvRecvWR()), null).execute();
    queues = new Queues(id, pair, sends, receives);
    RdmaConnParam parameters = new RdmaConnParam();
    parameters.setRetry_count(MOST_RETRIES);
    parameters.setRnr_retry_count(MOST_RETRIES);
    return parameters;
  }

  /** Posts a chain, and returns once all of it is done. One thread at a time may. */
  void run(List<IbvSendWR> chain, long patienceNanos) throws IOException {
    requireAlive();
    Queues own = requireNonNull(queues);
    IbvSendWR last = chain.getLast();
    last.setSend_flags(last.getSend_flags() | IbvSendWR.IBV_SEND_SIGNALED);
    own.pair().postSend(chain, null).execute();
    await(own.sends()::next, patienceNanos);
  }

  /** Waits for the other side's next write, and returns the number that came with it. */
  int nextImmediate(long patienceNanos) throws IOException {
    Queues own = requireNonNull(queues);
    int immediate = await(own.receives()::next, patienceNanos).getImm_data();
    own.pair().postRecv(List.of(new IbvRecvWR()), null).execute();
    return immediate;
  }

  private <T> T await(Look<T> look, long patienceNanos) throws IOException {
    long start = System.nanoTime();
    try {
      for (long left = patienceNanos;
          left > 0;
          left = patienceNanos - (System.nanoTime() - start)) {
        requireAlive();
        int sleepMillis = patienceNanos == Signal.FOREVER ? LONG_SLEEP_MILLIS : SLEEP_MILLIS;
        T found = look.within((int) Math.min(sleepMillis, Math.ceilDiv(left, 1_000_000)));
        if (found != null) {
          return found;
        }
        if (otherDied.getAsBoolean()) {
          throw new EOFException("closed by the other side");
        }
      }
      throw new SocketTimeoutException("silent for " + NANOSECONDS.toMillis(patienceNanos) + " ms");
    } catch (IOException e) {
      over = true;
      throw e;
    }
  }

  @Override
  public void close() {
    over = true;
    life.readLock().lock();
    try {
      Queues own = queues;
      if (own != null) {
        own.id().disconnect();
      }
    } catch (IOException ignored) {
      // Whoever waits then notices when its sleep ends.
    } finally {
      life.readLock().unlock();
    }
    life.writeLock().lock();
    try {
      queues = null;
      resources.close();
    } finally {
      life.writeLock().unlock();
    }
  }
}
