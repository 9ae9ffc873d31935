package io.asymkv.sim;

import static io.asymkv.sim.Values.key;

import io.asymkv.cli.history.Action;
import io.asymkv.sim.Recorder.Call;
import java.util.List;

/** Increments, each of which must count exactly once. */
record Counters(Workload.Context context) implements Workload {
  private static final List<String> KEYS = List.of("count1", "count2");

  @Override
  public void write(Session session) {
    String key = context.sim().pickFrom(KEYS);
    Call call = context.recorder().begin(key, new Action.Increment(1, 0));
    Recorder.attempt(
        List.of(call),
        () -> {
          long sum =
              context.sim().oneIn(4)
                  ? Futures.await(
                      session
                          .store()
                          .transactAsync(
                              session.store().partitionOf(key(key)),
                              _ -> session.main().increment(key(key), 1)))
                  : session.main().increment(key(key), 1);
          call.succeed(new Action.Increment(1, sum), context.sim().stamp());
        });
  }

  @Override
  public void read(Session session) {
    read(session, context.sim().pickFrom(KEYS));
  }

  private void read(Session session, String key) {
    long start = context.sim().stamp();
    context.recorder().read(key, Values.text(session.main().get(key(key))), start);
  }

  @Override
  public void audit(Session session) {
    KEYS.forEach(key -> read(session, key));
  }
}
