package io.asymkv.bench.subject;

import java.io.IOException;
import java.io.Serializable;

/** A connection to AsymKV that takes jobs, here or in another process. */
public interface FrontEnd extends AutoCloseable {
  /** Work for a front-end. All that it captures must be serializable. */
  interface Job<R extends Serializable> extends Serializable {
    R run(AsymKv store) throws InterruptedException;
  }

  /** Runs a job, and returns its result or throws its exception. */
  <R extends Serializable> R call(Job<R> job) throws IOException, InterruptedException;

  @Override
  void close() throws IOException;
}
