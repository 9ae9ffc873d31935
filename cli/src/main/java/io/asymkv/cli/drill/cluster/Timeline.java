package io.asymkv.cli.drill.cluster;

import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** What was done and seen in the present drill. Only the thread that runs the drills uses it. */
public final class Timeline {
  /** Something that happened, so long after the drill began. */
  public record Event(Duration at, String what) {}

  /** The log has the wall clock, by which events can be found in the nodes' logs. */
  private static final System.Logger LOG = System.getLogger(Timeline.class.getName());

  private final List<Event> events = new ArrayList<>();
  private Consumer<Event> listener = _ -> {};
  private long beganNanos = System.nanoTime();

  /** Starts afresh, with a listener that is told each event as it happens. */
  public void begin(Consumer<Event> newListener) {
    events.clear();
    listener = newListener;
    beganNanos = System.nanoTime();
  }

  public void note(String what) {
    Event event = new Event(elapsed(), what);
    events.add(event);
    LOG.log(Level.INFO, what);
    listener.accept(event);
  }

  public Duration elapsed() {
    return Duration.ofNanos(System.nanoTime() - beganNanos);
  }

  public List<Event> events() {
    return List.copyOf(events);
  }
}
