package io.asymkv.gateway;

import java.time.Duration;

/**
 * What clients may take of a gateway.
 *
 * @param clientBytes the unsent replies at which a client's requests are no longer read
 * @param totalBytes the memory for all clients' requests together, and as much for their replies
 * @param patience how long a client may stay unauthenticated, or held up without reading
 */
record ClientLimits(long clientBytes, long totalBytes, Duration patience) {
  /** Many clients send a whole pipeline before they read, so there is ample room for replies. */
  static final ClientLimits STANDARD =
      new ClientLimits(
          64 << 20,
          Math.max(96 << 20, Runtime.getRuntime().maxMemory() / 8),
          Duration.ofSeconds(30));

  /** What a client may hold even while the total is used up. */
  static final long ASSURED_BYTES = 128 << 10;
}
