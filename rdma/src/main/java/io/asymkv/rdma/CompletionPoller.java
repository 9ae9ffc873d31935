package io.asymkv.rdma;

import com.ibm.disni.verbs.IbvCQ;
import com.ibm.disni.verbs.IbvCompChannel;
import com.ibm.disni.verbs.IbvContext;
import com.ibm.disni.verbs.IbvWC;
import com.ibm.disni.verbs.SVCPollCq;
import io.asymkv.host.IdleStrategy;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A completion queue on which one thread at a time spins for a moment, and then sleeps. */
final class CompletionPoller {

  private final IbvCompChannel channel;
  private final IbvCQ queue;
  private final IbvWC completion = new IbvWC();
  private final SVCPollCq poll;

  CompletionPoller(Device device, int entries, Resources resources) throws IOException {
    IbvContext context = device.domain().getContext();
    channel = resources.add(context.createCompChannel(), IbvCompChannel::destroyCompChannel);
    queue = resources.add(context.createCQ(channel, entries, 0), IbvCQ::destroyCQ);
    poll = queue.poll(new IbvWC[] {completion}, 1);
  }

  IbvCQ queue() {
    return queue;
  }

  /** Returns the next completion, or null if none comes in about that time. */
  @Nullable IbvWC next(int millis) throws IOException {
    long start = System.nanoTime();
    do {
      if (hasNext()) {
        return completion;
      }
    } while (IdleStrategy.spinAgain(start, IdleStrategy.RDMA_SPIN_NANOS));
    // Only a completion that comes after the request raises an event.
    queue.reqNotification(false).execute();
    if (hasNext()) {
      return completion;
    }
    if (channel.getCqEvent(queue, millis)) {
      queue.ackEvents(1);
    }
    return hasNext() ? completion : null;
  }

  @SuppressWarnings("EnumOrdinal") // DiSNI lists the statuses in the order of their numbers.
  private boolean hasNext() throws IOException {
    if (poll.execute().getPolls() == 0) {
      return false;
    }
    if (completion.getStatus() != IbvWC.IbvWcStatus.IBV_WC_SUCCESS.ordinal()) {
      throw new IOException("an RDMA operation ended with status " + completion.getStatus());
    }
    return true;
  }
}
