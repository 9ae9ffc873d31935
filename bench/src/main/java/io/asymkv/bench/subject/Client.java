package io.asymkv.bench.subject;

import java.io.IOException;
import java.io.Serializable;

/** A connection to a store that takes jobs, here or in another process. */
public interface Client<S extends StoreUnderTest> extends AutoCloseable {
  /** Connects to a store from any process. All that it captures must be serializable. */
  interface Connector<S> extends Serializable {
    S connect();
  }

  /** Work for a client. All that it captures must be serializable. */
  interface Job<S, R extends Serializable> extends Serializable {
    R run(S store) throws InterruptedException;
  }

  /** Runs a job, and returns its result or throws its exception. */
  <R extends Serializable> R call(Job<? super S, R> job) throws IOException, InterruptedException;

  @Override
  void close() throws IOException;
}
