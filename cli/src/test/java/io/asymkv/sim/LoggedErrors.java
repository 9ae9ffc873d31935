package io.asymkv.sim;

import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/**
 * Fails a simulation at any error that the product logs, and at any warning of a front-end, unless
 * a fault explains it.
 */
final class LoggedErrors extends Handler implements AutoCloseable {
  private final Logger product = Logger.getLogger("io.asymkv");
  private final Simulation sim;

  LoggedErrors(Simulation sim) {
    this.sim = sim;
    product.setUseParentHandlers(false);
    product.addHandler(this);
  }

  @Override
  public void publish(LogRecord line) {
    sim.log(line::getMessage);
    Level least =
        line.getLoggerName().startsWith("io.asymkv.frontend") ? Level.WARNING : Level.SEVERE;
    if (line.getMessage().contains("damaged blocks that no mirror has mended")) {
      // With the damage in every copy, nothing more is promised.
      sim.end();
    }
    boolean expected = sim.expects(line.getMessage()) || sim.expects(line.getThrown());
    if (!expected
        && Thread.currentThread().isVirtual()
        && line.getLevel().intValue() >= least.intValue()) {
      sim.fail(new AssertionError(line.getMessage() + " " + line.getThrown(), line.getThrown()));
    }
  }

  @Override
  public void flush() {}

  @Override
  public void close() {
    product.removeHandler(this);
    product.setUseParentHandlers(true);
  }
}
