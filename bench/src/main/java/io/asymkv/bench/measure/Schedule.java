package io.asymkv.bench.measure;

import io.asymkv.bench.process.Machine;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** How long and how often each contender runs. */
public record Schedule(Duration warmUp, Duration length, int repeats) {
  /** Warms each up, and then has them take turns, so that a drifting machine touches all alike. */
  public List<Series> inTurn(List<Contender> contenders) throws IOException, InterruptedException {
    List<Series> all = new ArrayList<>();
    for (Contender contender : contenders) {
      if (!warmUp.isZero()) {
        contender.turn().take(warmUp);
      }
      all.add(new Series(contender.name(), new ArrayList<>()));
    }
    for (int repeat = 0; repeat < repeats; repeat++) {
      for (int i = 0; i < contenders.size(); i++) {
        Machine.awaitIdleDisk();
        all.get(i).samples().add(contenders.get(i).turn().take(length));
      }
    }
    return all;
  }

  /** The same with longer runs. */
  public Schedule times(int factor) {
    return new Schedule(warmUp, length.multipliedBy(factor), repeats);
  }
}
