package io.asymkv.backend.pool;

import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.SequencedSet;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The last committed append of each recent front-end, so that a retry is not applied twice.
 *
 * <p>A front-end has one append under way at a time, so its last is the only one that it can retry.
 * The table follows from the op log alone, and is therefore the same on every copy. Its owner
 * guards it.
 */
public final class LastAppends {
  private static final int CLIENTS = 4096;

  /** Where and when an append was committed. */
  public record Outcome(long client, long sequence, long position, long time) {}

  /** Ordered by position. */
  private final Map<Long, Outcome> byClient = new ConcurrentHashMap<>();

  private final SequencedSet<Outcome> oldestFirst = new LinkedHashSet<>();

  /** The position of the newest outcome that was dropped. */
  private volatile long forgotten = -1;

  void add(Outcome outcome) {
    Outcome known = byClient.get(outcome.client());
    if (outcome.position() > forgotten
        && (known == null || known.position() < outcome.position())) {
      oldestFirst.remove(byClient.put(outcome.client(), outcome));
      oldestFirst.add(outcome);
      if (oldestFirst.size() > CLIENTS) {
        // In this order, a reader who misses an outcome finds that it may be forgotten.
        forgotten = oldestFirst.getFirst().position();
        byClient.remove(oldestFirst.removeFirst().client());
      }
    }
  }

  @Nullable Outcome last(long client) {
    return byClient.get(client);
  }

  boolean hasForgottenSince(long position) {
    return forgotten >= position;
  }

  LastAppends copy() {
    LastAppends copy = new LastAppends();
    oldestFirst.forEach(copy::add);
    copy.forgotten = forgotten;
    return copy;
  }

  void encode(Encoder out) {
    out.putLong(forgotten);
    out.putList(
        oldestFirst,
        o -> out.putLong(o.client()).putLong(o.sequence()).putLong(o.position()).putLong(o.time()));
  }

  static LastAppends decode(Decoder in) {
    LastAppends outcomes = new LastAppends();
    outcomes.forgotten = in.getLong();
    in.getList(() -> new Outcome(in.getLong(), in.getLong(), in.getLong(), in.getLong()))
        .forEach(outcomes::add);
    return outcomes;
  }
}
