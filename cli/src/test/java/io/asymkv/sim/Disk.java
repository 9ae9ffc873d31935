package io.asymkv.sim;

import static io.asymkv.sim.Simulation.MICROSECOND;
import static io.asymkv.sim.Simulation.MILLISECOND;

import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.Medium;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** The media of one pool. Its logs behave either like files or like persistent memory. */
final class Disk {
  static final String OP_LOG = "op.log";
  static final String MEM_LOG = "mem.log";
  static final String DATA = "data";
  static final String FULL = "No space left on device";

  /** What the file system has left. One that copies on write cannot even overwrite when full. */
  enum Room {
    AMPLE,
    ONLY_IN_PLACE,
    NONE
  }

  private final Simulation sim;
  private final long persistNanos;
  private final List<SimMedium> media = new ArrayList<>();
  private Runnable onPersist = () -> {};
  private PlantedBug plant = PlantedBug.NONE;
  private Supplier<Room> room = () -> Room.AMPLE;

  /** Counts the stores to all media but the data area. */
  private long stores;

  private long storesAtLastFlush = -1;
  private Runnable undoLastFlush;

  Disk(Simulation sim) {
    this(sim, sim.pick(20 * MICROSECOND, MILLISECOND, 10 * MILLISECOND));
    boolean files = sim.oneIn(2);
    for (String name : List.of(OP_LOG, MEM_LOG, DATA, "checkpoint.0", "checkpoint.1")) {
      media.add(new SimMedium(this, name, files && !name.equals(DATA)));
    }
  }

  private Disk(Simulation sim, long persistNanos) {
    this.sim = sim;
    this.persistNanos = persistNanos;
  }

  /** This disk as it is just now, for another simulation. */
  Disk copyTo(Simulation other) {
    Disk copy = new Disk(other, persistNanos);
    media.forEach(medium -> copy.media.add(medium.copyTo(copy)));
    return copy;
  }

  Media open(PlantedBug plant) {
    this.plant = plant;
    List<Medium> all = List.copyOf(media);
    return new Media(all.get(0), all.get(1), all.get(2), all.subList(3, 5), () -> {});
  }

  Simulation sim() {
    return sim;
  }

  /** Sets what runs in each persist or growth, just before it takes effect. */
  void onPersist(Runnable listener) {
    onPersist = listener;
  }

  void limitRoom(Supplier<Room> left) {
    room = left;
  }

  void requireRoom(boolean grows) {
    if (room.get() == Room.NONE || (grows && room.get() == Room.ONLY_IN_PLACE)) {
      throw new UncheckedIOException(FULL, new IOException(FULL));
    }
  }

  /** Flips one durable bit, more often in the media that hold the most. */
  void damage() {
    media.get(sim.pick(0, 0, 1, 1, 2, 2, 2, 3, 4)).flipBit();
  }

  void persistPoint() {
    sim.delay(sim.upTo(persistNanos));
    onPersist.run();
    sim.switchPoint();
  }

  boolean skipsFlushOf(Medium medium) {
    return plant.skipsFlushOf(medium);
  }

  void noteStore(Medium medium) {
    stores += medium.name().equals(DATA) ? 0 : 1;
  }

  long stores() {
    return stores;
  }

  /** Notes a flush that began after so many stores, with the way to take it back. */
  void noteFlush(Medium medium, long storesBefore, Runnable undo) {
    if (medium.name().equals(OP_LOG) || medium.name().equals(MEM_LOG)) {
      storesAtLastFlush = storesBefore;
      undoLastFlush = undo;
    }
  }

  /** After a power cut, loses a log's last flush, unless something later could vouch for it. */
  void loseLastFlush() {
    if (storesAtLastFlush == stores) {
      undoLastFlush.run();
    }
  }

  /** The process that used the disk has died, with its machine or alone. */
  void crash(boolean powerCut) {
    media.forEach(medium -> medium.crash(powerCut, sim.random()));
  }
}
