package io.asymkv.backend.medium;

import java.util.List;
import java.util.stream.Stream;

/**
 * The media of one pool.
 *
 * @param checkpoints two, so that one is whole while the other is written
 * @param ownership what keeps other back-ends out; it is released last, to let them in
 */
public record Media(
    Medium opLog, Medium memLog, Medium data, List<Medium> checkpoints, Ownership ownership)
    implements AutoCloseable {

  /** What the data area is on, unless some part of the pool is on a medium that is not durable. */
  public MediumKind kind() {
    Stream<Medium> all = Stream.concat(Stream.of(data, opLog, memLog), checkpoints.stream());
    return all.map(Medium::kind).filter(kind -> !kind.isDurable()).findFirst().orElse(data.kind());
  }

  @Override
  public void close() {
    try (opLog;
        memLog;
        data) {
      checkpoints.forEach(Medium::close);
    } finally {
      ownership.release();
    }
  }
}
