package io.asymkv.engine;

/** Hears what a front-end does. It is called on the hot paths, from many threads at once. */
public interface MetricsListener {
  /**
   * A read has ended.
   *
   * @param asked whether it had to ask the primary
   * @param beganAt on the host's clock, which is left to the listener to read again if it cares
   */
  void read(boolean asked, long beganAt);

  /** A record of so many writes is committed, of which the first has waited so long. */
  void committed(int writes, long nanos);

  /** The lease is now another primary's, or has become or ceased to be exclusive. */
  void leaseChanged();
}
