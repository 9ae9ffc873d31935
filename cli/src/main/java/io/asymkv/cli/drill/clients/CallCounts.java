package io.asymkv.cli.drill.clients;

/**
 * What became of the clients' calls.
 *
 * @param unknown writes whose client was killed before it had the answer
 * @param lost acknowledged writes that a later read or increment did not find
 * @param duplicated increments that were applied more than once
 * @param stale keys whose history is not linearizable, for these reasons or any other
 */
public record CallCounts(
    long reads, long acknowledged, long unknown, long lost, long duplicated, long stale) {
  public static final CallCounts NONE = new CallCounts(0, 0, 0, 0, 0, 0);

  public CallCounts plus(CallCounts other) {
    return new CallCounts(
        reads + other.reads,
        acknowledged + other.acknowledged,
        unknown + other.unknown,
        lost + other.lost,
        duplicated + other.duplicated,
        stale + other.stale);
  }

  public boolean isClean() {
    return lost == 0 && duplicated == 0 && stale == 0;
  }
}
