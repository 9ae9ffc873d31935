package io.asymkv.backend.primary;

import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Failure;
import io.asymkv.fabric.Request;
import io.asymkv.format.Release;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The front-ends that cannot take this release's newest level. The primary guards it.
 *
 * <p>One is remembered for as long as it has a connection or a lease. The level rises only while
 * none that it would shut out is remembered, and from then on none is let in.
 */
final class OlderFrontEnds {
  private record Known(Release release, String address, int connections) {
    Known plus(int more) {
      return new Known(release, address, connections + more);
    }
  }

  private final Map<Long, Known> known = new LinkedHashMap<>();
  private int level;

  OlderFrontEnds(int level) {
    this.level = level;
  }

  /** Counts a new connection, or returns its refusal. */
  @Nullable Failure connect(Request.Hello hello, String address) {
    Release release = hello.release();
    if (release.level() < level) {
      return new Failure(Reply.Cause.INCOMPATIBLE, release.explainTooOldFor(level));
    }
    if (release.level() < Release.CURRENT.level()) {
      known.merge(hello.client(), new Known(release, address, 1), (first, _) -> first.plus(1));
    }
    return null;
  }

  void disconnect(long client) {
    known.computeIfPresent(client, (_, frontEnd) -> frontEnd.plus(-1));
  }

  /** Forgets those that have neither a connection nor one of these leases. */
  void forgetGone(Collection<Session> leased) {
    known
        .entrySet()
        .removeIf(
            entry ->
                entry.getValue().connections() == 0
                    && leased.stream().noneMatch(session -> session.client == entry.getKey()));
  }

  /** Names those that cannot take a level. */
  List<String> below(int wanted) {
    return known.values().stream()
        .filter(frontEnd -> frontEnd.release().level() < wanted)
        .map(
            f -> "the front-end at %s has release %s".formatted(f.address(), f.release().version()))
        .toList();
  }

  /** Shuts out those that cannot take a level, unless there are any, which it then names. */
  List<String> requireLevel(int next) {
    List<String> obstacles = below(next);
    if (obstacles.isEmpty()) {
      level = Math.max(level, next);
    }
    return obstacles;
  }
}
