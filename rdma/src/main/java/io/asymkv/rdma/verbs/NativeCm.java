package io.asymkv.rdma.verbs;

import static io.asymkv.rdma.verbs.Handles.intAt;
import static io.asymkv.rdma.verbs.Handles.pointerAt;
import static io.asymkv.rdma.verbs.Handles.pointerOf;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import com.ibm.disni.verbs.IbvContext;
import com.ibm.disni.verbs.IbvPd;
import com.ibm.disni.verbs.IbvQP;
import com.ibm.disni.verbs.IbvQPCap;
import com.ibm.disni.verbs.IbvQPInitAttr;
import com.ibm.disni.verbs.RdmaCm;
import com.ibm.disni.verbs.RdmaCmEvent;
import com.ibm.disni.verbs.RdmaCmId;
import com.ibm.disni.verbs.RdmaConnParam;
import com.ibm.disni.verbs.RdmaEventChannel;
import io.asymkv.linux.CFunction;
import io.asymkv.linux.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.net.SocketAddress;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The connection manager, on {@code librdmacm}. */
final class NativeCm extends RdmaCm {
  // struct rdma_cm_id
  private static final int ID_VERBS = 0;
  private static final int ID_QP = 24;
  private static final int ID_SOURCE = 32;
  private static final int ID_DESTINATION = 160;

  // struct rdma_cm_event
  private static final int EVENT_ID = 0;
  private static final int EVENT_LISTEN_ID = 8;
  private static final int EVENT_TYPE = 16;
  private static final int EVENT_STATUS = 20;
  private static final int EVENT_PARAM = 24;

  // struct rdma_conn_param
  private static final int PARAM_DATA = 0;
  private static final int PARAM_DATA_LENGTH = 8;
  private static final int PARAM_RESPONDER_RESOURCES = 9;
  private static final int PARAM_INITIATOR_DEPTH = 10;
  private static final int PARAM_RETRIES = 12;
  private static final int PARAM_RNR_RETRIES = 13;
  private static final int PARAM_BYTES = 24;

  // struct ibv_qp_init_attr
  private static final int ATTR_SEND_CQ = 8;
  private static final int ATTR_RECV_CQ = 16;
  private static final int ATTR_CAPACITIES = 32;
  private static final int ATTR_TYPE = 52;
  private static final int ATTR_SIGNAL_ALL = 56;
  private static final int ATTR_BYTES = 64;

  /** Asks for as many reads and atomics in flight as the device allows. With none, they fail. */
  private static final byte DEVICE_MAXIMUM = (byte) 0xff;

  private final SymbolLookup library;

  /** The library opens each device once, and for good. */
  private final Map<Long, IbvContext> contexts = new ConcurrentHashMap<>();

  NativeCm(SymbolLookup library) {
    this.library = library;
  }

  private CFunction function(String name) {
    return CFunction.in(library, name);
  }

  private final class Id extends RdmaCmId implements Handles.Handle {
    private final long pointer;

    Id(RdmaEventChannel channel, long pointer) throws IOException {
      super(channel, null);
      this.pointer = pointer;
    }

    /** The device, or null while the id is bound to none. */
    @Override
    public @Nullable IbvContext getVerbs() throws IOException {
      long context = pointerAt(pointer, ID_VERBS);
      if (context != 0 && !contexts.containsKey(context)) {
        contexts.putIfAbsent(context, new Handles.Context(context));
      }
      return contexts.get(context);
    }

    void own(IbvQP queuePair) {
      setQp(queuePair);
    }

    @Override
    public long pointer() {
      return pointer;
    }
  }

  /** Its private data lasts until it is acknowledged. */
  private static final class Event extends RdmaCmEvent implements Handles.Handle {
    private final long pointer;

    Event(long pointer, @Nullable RdmaCmId listener, RdmaCmId id) throws IOException {
      super(intAt(pointer, EVENT_TYPE), listener, id);
      this.pointer = pointer;
      status = intAt(pointer, EVENT_STATUS);
      conn.setPrivate_data(pointerAt(pointer, EVENT_PARAM + PARAM_DATA));
      conn.setPrivate_data_len((byte) intAt(pointer, EVENT_PARAM + PARAM_DATA_LENGTH));
    }

    @Override
    public long pointer() {
      return pointer;
    }
  }

  @Override
  public RdmaEventChannel createEventChannel() throws IOException {
    return new Handles.EventChannel(function("rdma_create_event_channel").callForPointer());
  }

  @Override
  public RdmaCmId createId(RdmaEventChannel channel, short portSpace) throws IOException {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment id = arena.allocate(JAVA_LONG);
      function("rdma_create_id").callForInt(pointerOf(channel), id.address(), 0, portSpace);
      return new Id(channel, id.get(JAVA_LONG, 0));
    }
  }

  @Override
  public IbvQP createQP(RdmaCmId id, IbvPd domain, IbvQPInitAttr wanted) throws IOException {
    try (Arena arena = Arena.ofConfined()) {
      IbvQPCap cap = wanted.cap();
      int[] capacities = {
        cap.getMax_send_wr(),
        cap.getMax_recv_wr(),
        cap.getMax_send_sge(),
        cap.getMax_recv_sge(),
        cap.getMax_inline_data()
      };
      MemorySegment attributes = arena.allocate(ATTR_BYTES, Long.BYTES);
      attributes.set(JAVA_LONG, ATTR_SEND_CQ, pointerOf(wanted.getSend_cq()));
      attributes.set(JAVA_LONG, ATTR_RECV_CQ, pointerOf(wanted.getRecv_cq()));
      MemorySegment.copy(capacities, 0, attributes, JAVA_INT, ATTR_CAPACITIES, capacities.length);
      attributes.set(JAVA_INT, ATTR_TYPE, wanted.getQp_type());
      attributes.set(JAVA_INT, ATTR_SIGNAL_ALL, wanted.getSq_sig_all());
      function("rdma_create_qp").callForInt(pointerOf(id), pointerOf(domain), attributes.address());
    }
    ((Id) id).own(new Handles.QueuePair(domain.getContext(), pointerAt(pointerOf(id), ID_QP)));
    return id.getQp();
  }

  @Override
  public void bindAddr(RdmaCmId id, SocketAddress address) throws IOException {
    try (Arena arena = Arena.ofConfined()) {
      function("rdma_bind_addr").callForInt(pointerOf(id), SocketAddresses.encode(address, arena));
    }
  }

  @Override
  public void listen(RdmaCmId id, int backlog) throws IOException {
    function("rdma_listen").callForInt(pointerOf(id), backlog);
  }

  @Override
  public void resolveAddr(RdmaCmId id, @Nullable SocketAddress from, SocketAddress to, int millis)
      throws IOException {
    try (Arena arena = Arena.ofConfined()) {
      long source = from == null ? 0 : SocketAddresses.encode(from, arena);
      function("rdma_resolve_addr")
          .callForInt(pointerOf(id), source, SocketAddresses.encode(to, arena), millis);
    }
  }

  @Override
  public void resolveRoute(RdmaCmId id, int millis) throws IOException {
    function("rdma_resolve_route").callForInt(pointerOf(id), millis);
  }

  @Override
  public @Nullable RdmaCmEvent getCmEvent(RdmaEventChannel channel, int millis) throws IOException {
    if (!Libc.awaitReadable(channel.getFd(), millis)) {
      return null;
    }
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment result = arena.allocate(JAVA_LONG);
      function("rdma_get_cm_event").callForInt(pointerOf(channel), result.address());
      long event = result.get(JAVA_LONG, 0);
      long listener = pointerAt(event, EVENT_LISTEN_ID);
      Id listening = listener == 0 ? null : new Id(channel, listener);
      return new Event(event, listening, new Id(channel, pointerAt(event, EVENT_ID)));
    }
  }

  @Override
  public void connect(RdmaCmId id, RdmaConnParam parameters) throws IOException {
    join("rdma_connect", id, parameters);
  }

  @Override
  public void accept(RdmaCmId id, RdmaConnParam parameters) throws IOException {
    join("rdma_accept", id, parameters);
  }

  private void join(String how, RdmaCmId id, RdmaConnParam wanted) throws IOException {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment parameters = arena.allocate(PARAM_BYTES, Long.BYTES);
      parameters.set(JAVA_LONG, PARAM_DATA, wanted.getPrivate_data());
      parameters.set(JAVA_BYTE, PARAM_DATA_LENGTH, wanted.getPrivate_data_len());
      parameters.set(JAVA_BYTE, PARAM_RESPONDER_RESOURCES, DEVICE_MAXIMUM);
      parameters.set(JAVA_BYTE, PARAM_INITIATOR_DEPTH, DEVICE_MAXIMUM);
      parameters.set(JAVA_BYTE, PARAM_RETRIES, wanted.getRetry_count());
      parameters.set(JAVA_BYTE, PARAM_RNR_RETRIES, wanted.getRnr_retry_count());
      function(how).callForInt(pointerOf(id), parameters.address());
    }
  }

  @Override
  public int ackCmEvent(RdmaCmEvent event) {
    return (int) function("rdma_ack_cm_event").call(pointerOf(event));
  }

  @Override
  public int disconnect(RdmaCmId id) {
    return (int) function("rdma_disconnect").call(pointerOf(id));
  }

  @Override
  public int destroyEventChannel(RdmaEventChannel channel) {
    channel.close();
    function("rdma_destroy_event_channel").call(pointerOf(channel));
    return 0;
  }

  @Override
  public int destroyCmId(RdmaCmId id) {
    id.close();
    return (int) function("rdma_destroy_id").call(pointerOf(id));
  }

  @Override
  public int destroyQP(RdmaCmId id) {
    id.getQp().close();
    function("rdma_destroy_qp").call(pointerOf(id));
    return 0;
  }

  @Override
  public int destroyEp(RdmaCmId id) {
    id.close();
    function("rdma_destroy_ep").call(pointerOf(id));
    return 0;
  }

  @Override
  public SocketAddress getSrcAddr(RdmaCmId id) throws IOException {
    return SocketAddresses.decode(pointerOf(id) + ID_SOURCE);
  }

  @Override
  public SocketAddress getDstAddr(RdmaCmId id) throws IOException {
    return SocketAddresses.decode(pointerOf(id) + ID_DESTINATION);
  }
}
