package io.asymkv.fabric;

import io.asymkv.InvalidRequestException;
import io.asymkv.format.Sizes;
import java.time.Duration;
import java.util.List;
import java.util.Locale;

/**
 * A store's URL, taken apart.
 *
 * @param location what stands between the scheme and the options, without a leading {@code //}
 * @param fabric how to reach the back-ends
 * @param viaPeers whether to call a cluster's nodes where they call each other
 * @param readLeases whether the front-end may hold read leases
 */
public record StoreUrl(
    String scheme,
    String location,
    String fabric,
    boolean viaPeers,
    long cacheBytes,
    Duration timeout,
    boolean readLeases) {

  private static final List<String> FABRICS = List.of("tcp", "shm", "rdma");

  public static StoreUrl parse(String url) {
    int colon = url.indexOf(':');
    int query = url.indexOf('?');
    int end = query < 0 ? url.length() : query;
    String location = colon < 0 || colon > end ? "" : url.substring(colon + 1, end);
    location = location.replaceFirst("^//", "");
    if (colon <= 0 || location.isEmpty()) {
      throw new InvalidRequestException(
          "'"
              + url
              + "' is not a store's URL. Write file:DIR, tcp://HOST:PORT or zk://HOST:PORT/NAME.");
    }
    String fabric = "tcp";
    String via = "advertised";
    String leases = "on";
    long cacheBytes = Math.min(256L << 20, Runtime.getRuntime().maxMemory() / 4);
    Duration timeout = Duration.ofSeconds(10);
    for (String option : url.substring(Math.min(url.length(), end + 1)).split("&", -1)) {
      String[] parts = option.split("=", 2);
      String value = parts.length == 2 ? parts[1] : "";
      switch (parts[0]) {
        case "" -> {}
        case "fabric" -> fabric = value;
        case "via" -> via = value;
        case "leases" -> leases = value;
        case "cache" -> cacheBytes = Sizes.parseBytes(value);
        case "timeout" -> timeout = Sizes.parseDuration(value);
        default ->
            throw new InvalidRequestException(
                "The option '"
                    + parts[0]
                    + "' is unknown. Use fabric, via, cache, leases or timeout.");
      }
    }
    if (!FABRICS.contains(fabric)) {
      throw new InvalidRequestException(
          "The fabric '" + fabric + "' is unknown. Use " + String.join(", ", FABRICS) + ".");
    }
    if (!via.equals("advertised") && !via.equals("peers")) {
      throw new InvalidRequestException("'via=" + via + "' is unknown. Use advertised or peers.");
    }
    if (!leases.equals("on") && !leases.equals("off")) {
      throw new InvalidRequestException("'leases=" + leases + "' is unknown. Use on or off.");
    }
    if (timeout.isZero() || timeout.toDays() > 365) {
      throw new InvalidRequestException("The timeout must be between 1ms and 365d.");
    }
    String scheme = url.substring(0, colon).toLowerCase(Locale.ROOT);
    return new StoreUrl(
        scheme, location, fabric, via.equals("peers"), cacheBytes, timeout, leases.equals("on"));
  }
}
