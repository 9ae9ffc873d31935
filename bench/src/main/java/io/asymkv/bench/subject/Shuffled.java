package io.asymkv.bench.subject;

/** A data set in a random order, which depends on its size alone and takes no memory. */
public record Shuffled(Dataset data) implements Dataset {
  private static final int ROUNDS = 4;
  private static final long ODD_FACTOR = 0x9e3779b97f4a7c15L;

  @Override
  public int size() {
    return data.size();
  }

  @Override
  public byte[] key(int index) {
    return data.key(source(index));
  }

  @Override
  public byte[] value(int index) {
    return data.value(source(index));
  }

  /** Each step permutes the numbers below a power of two. It is repeated until one is in range. */
  private int source(int index) {
    int bits = Integer.SIZE - Integer.numberOfLeadingZeros(size());
    long mask = (1L << bits) - 1;
    long number = index;
    do {
      for (int round = 1; round <= ROUNDS; round++) {
        number = ((number + round) * ODD_FACTOR) & mask;
        number ^= number >>> Math.ceilDiv(bits, 2);
      }
    } while (number >= size());
    return (int) number;
  }
}
