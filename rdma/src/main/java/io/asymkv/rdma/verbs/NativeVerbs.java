package io.asymkv.rdma.verbs;

import static io.asymkv.rdma.verbs.Handles.pointerAt;
import static io.asymkv.rdma.verbs.Handles.pointerOf;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.util.Objects.requireNonNull;

import com.ibm.disni.verbs.IbvCQ;
import com.ibm.disni.verbs.IbvCompChannel;
import com.ibm.disni.verbs.IbvContext;
import com.ibm.disni.verbs.IbvMr;
import com.ibm.disni.verbs.IbvPd;
import com.ibm.disni.verbs.IbvQP;
import com.ibm.disni.verbs.IbvRecvWR;
import com.ibm.disni.verbs.IbvSendWR;
import com.ibm.disni.verbs.IbvWC;
import com.ibm.disni.verbs.RdmaVerbs;
import com.ibm.disni.verbs.SVCDeregMr;
import com.ibm.disni.verbs.SVCPollCq;
import com.ibm.disni.verbs.SVCPostRecv;
import com.ibm.disni.verbs.SVCPostSend;
import com.ibm.disni.verbs.SVCRegMr;
import com.ibm.disni.verbs.SVCReqNotify;
import com.ibm.disni.verbs.StatefulVerbCall;
import io.asymkv.linux.CFunction;
import io.asymkv.linux.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The verbs, on {@code libibverbs}. */
final class NativeVerbs extends RdmaVerbs {
  /**
   * A call that does its work anew at each execution, from the objects that it was given. So it
   * holds nothing to free, and a request is changed by changing its object.
   */
  private interface StatelessCall<T extends StatefulVerbCall<?>> extends StatefulVerbCall<T> {
    @Override
    default boolean isValid() {
      return true;
    }

    @Override
    @SuppressWarnings("unchecked") // T is the class that implements this.
    default T free() {
      return (T) this;
    }
  }

  private final SymbolLookup library;
  private final CFunction getCqEvent;
  private final CFunction ackCqEvents;

  NativeVerbs(SymbolLookup library) {
    this.library = library;
    this.getCqEvent = CFunction.in(library, "ibv_get_cq_event");
    this.ackCqEvents = CFunction.in(library, "ibv_ack_cq_events");
  }

  private CFunction function(String name) {
    return CFunction.in(library, name);
  }

  List<String> devices() {
    List<String> names = new ArrayList<>();
    long list = function("ibv_get_device_list").call(0);
    if (list != 0) {
      for (long at = 0; pointerAt(list, at) != 0; at += Long.BYTES) {
        names.add(CFunction.textAt(function("ibv_get_device_name").call(pointerAt(list, at))));
      }
      function("ibv_free_device_list").call(list);
    }
    return names;
  }

  @Override
  public IbvPd allocPd(IbvContext context) throws IOException {
    return new Handles.Domain(context, function("ibv_alloc_pd").callForPointer(pointerOf(context)));
  }

  @Override
  public IbvCompChannel createCompChannel(IbvContext context) throws IOException {
    return new Handles.CompletionChannel(
        context, function("ibv_create_comp_channel").callForPointer(pointerOf(context)));
  }

  @Override
  public IbvCQ createCQ(IbvContext context, IbvCompChannel channel, int entries, int vector)
      throws IOException {
    long queue =
        function("ibv_create_cq")
            .callForPointer(pointerOf(context), entries, 0, pointerOf(channel), vector);
    return new Handles.CompletionQueue(context, channel, queue);
  }

  @Override
  public boolean getCqEvent(IbvCompChannel channel, IbvCQ queue, int millis) throws IOException {
    if (!Libc.awaitReadable(channel.getFd(), millis)) {
      return false;
    }
    try (Arena arena = Arena.ofConfined()) {
      long results = arena.allocate(JAVA_LONG, 2).address();
      getCqEvent.callForInt(pointerOf(channel), results, results + Long.BYTES);
      return true;
    }
  }

  @Override
  public int ackCqEvents(IbvCQ queue, int count) {
    ackCqEvents.call(pointerOf(queue), count);
    return 0;
  }

  @Override
  public SVCRegMr regMr(IbvPd domain, ByteBuffer buffer, int access) {
    MemorySegment whole = MemorySegment.ofBuffer(buffer.duplicate().clear());
    return regMr(domain, whole.address(), buffer.capacity(), access);
  }

  @Override
  public SVCRegMr regMr(IbvPd domain, long address, int length, int access) {
    class Register extends SVCRegMr implements StatelessCall<SVCRegMr> {
      private @Nullable IbvMr region;

      @Override
      public SVCRegMr execute() throws IOException {
        long pointer =
            function("ibv_reg_mr").callForPointer(pointerOf(domain), address, length, access);
        region = new Handles.Memory(domain.getContext(), pointer, address, length, access);
        return this;
      }

      @Override
      public IbvMr getMr() {
        return requireNonNull(region);
      }
    }
    return new Register();
  }

  @Override
  public SVCDeregMr deregMr(IbvMr region) {
    class Deregister extends SVCDeregMr implements StatelessCall<SVCDeregMr> {
      @Override
      public SVCDeregMr execute() throws IOException {
        region.close();
        verb(function("ibv_dereg_mr"), pointerOf(region));
        return this;
      }
    }
    return new Deregister();
  }

  @Override
  public SVCPostSend postSend(IbvQP pair, List<IbvSendWR> chain, @Nullable List<IbvSendWR> bad) {
    CFunction post = ((Handles.Context) pair.getContext()).postSend;
    class Send extends SVCPostSend implements StatelessCall<SVCPostSend> {
      @Override
      public SVCPostSend execute() throws IOException {
        post(post, pair, arena -> WorkRequests.encodeSends(chain, arena));
        return this;
      }

      @Override
      public SendWRMod getWrMod(int index) throws IOException {
        throw notCached();
      }
    }
    return new Send();
  }

  @Override
  public SVCPostRecv postRecv(IbvQP pair, List<IbvRecvWR> chain, @Nullable List<IbvRecvWR> bad) {
    CFunction post = ((Handles.Context) pair.getContext()).postRecv;
    class Receive extends SVCPostRecv implements StatelessCall<SVCPostRecv> {
      @Override
      public SVCPostRecv execute() throws IOException {
        post(post, pair, arena -> WorkRequests.encodeReceives(chain, arena));
        return this;
      }

      @Override
      public RecvWRMod getWrMod(int index) throws IOException {
        throw notCached();
      }
    }
    return new Receive();
  }

  private static IOException notCached() {
    return new IOException("This provider reads the work requests at each post. Change those.");
  }

  private static void post(CFunction post, IbvQP pair, Function<Arena, MemorySegment> chain)
      throws IOException {
    try (Arena arena = Arena.ofConfined()) {
      verb(
          post, pointerOf(pair), chain.apply(arena).address(), arena.allocate(JAVA_LONG).address());
    }
  }

  @Override
  public SVCPollCq pollCQ(IbvCQ queue, IbvWC[] completions, int most) {
    CFunction poll = ((Handles.Context) queue.getContext()).pollCq;
    MemorySegment found =
        Arena.ofAuto().allocate((long) most * WorkRequests.COMPLETION_BYTES, Long.BYTES);
    class Poll extends SVCPollCq implements StatelessCall<SVCPollCq> {
      private int count;

      @Override
      public SVCPollCq execute() throws IOException {
        count = (int) poll.call(pointerOf(queue), most, found.address());
        if (count < 0) {
          throw new IOException("ibv_poll_cq: error " + count);
        }
        for (int i = 0; i < count; i++) {
          WorkRequests.decodeCompletion(found, i, completions[i]);
        }
        return this;
      }

      @Override
      public int getPolls() {
        return count;
      }
    }
    return new Poll();
  }

  @Override
  public SVCReqNotify reqNotifyCQ(IbvCQ queue, boolean solicitedOnly) {
    CFunction request = ((Handles.Context) queue.getContext()).reqNotifyCq;
    class Notify extends SVCReqNotify implements StatelessCall<SVCReqNotify> {
      @Override
      public SVCReqNotify execute() throws IOException {
        verb(request, pointerOf(queue), solicitedOnly ? 1 : 0);
        return this;
      }
    }
    return new Notify();
  }

  @Override
  public int destroyCompChannel(IbvCompChannel channel) throws IOException {
    channel.close();
    return verb(function("ibv_destroy_comp_channel"), pointerOf(channel));
  }

  @Override
  public int deallocPd(IbvPd domain) throws IOException {
    domain.close();
    return verb(function("ibv_dealloc_pd"), pointerOf(domain));
  }

  @Override
  public int destroyCQ(IbvCQ queue) throws IOException {
    queue.close();
    return verb(function("ibv_destroy_cq"), pointerOf(queue));
  }

  @Override
  public int queryOdpSupport(IbvContext context) throws IOException {
    throw new IOException("This provider has no on-demand paging.");
  }

  @Override
  public int expPrefetchMr(IbvMr region, long address, int length) throws IOException {
    throw new IOException("This provider has no on-demand paging.");
  }

  /** Calls a verb that returns 0, or the number of its error. */
  private static int verb(CFunction function, long... arguments) throws CFunction.Failure {
    int errno = (int) function.call(arguments);
    if (errno != 0) {
      throw new CFunction.Failure(function.name(), errno);
    }
    return 0;
  }
}
