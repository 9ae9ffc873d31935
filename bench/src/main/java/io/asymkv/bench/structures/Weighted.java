package io.asymkv.bench.structures;

import java.util.random.RandomGenerator;

/** A kind of transaction with its share of an application's mix. */
interface Weighted {
  int percent();

  /** Draws from kinds whose shares add up to 100. */
  static <S extends Weighted> S draw(S[] kinds, RandomGenerator random) {
    int left = random.nextInt(100);
    for (S kind : kinds) {
      left -= kind.percent();
      if (left < 0) {
        return kind;
      }
    }
    throw new IllegalArgumentException("The shares add up to less than 100.");
  }
}
