package io.asymkv.mirror.protocol;

import io.asymkv.fabric.Address;
import java.io.IOException;

/** Opens connections to nodes. */
public interface PeerDialer {
  OutboundConnection dial(Address address, long timeoutNanos) throws IOException;
}
