package io.asymkv.gateway.worker;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.CallInterruptedException;
import io.asymkv.ConflictException;
import io.asymkv.NoSpaceException;
import io.asymkv.NoSuchTableException;
import io.asymkv.OutcomeUnknownException;
import io.asymkv.StoreClosedException;
import io.asymkv.StoreException;
import io.asymkv.Transaction;
import io.asymkv.UnavailableException;
import io.asymkv.gateway.command.Call;
import io.asymkv.gateway.keyspace.Access;
import io.asymkv.gateway.keyspace.Databases;
import io.asymkv.gateway.resp.Reply;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Runs calls, and answers them once their transaction has committed. It is thread-safe.
 *
 * <p>When a job's transaction fails, what happens depends on the cause:
 *
 * <pre>
 * the store is out of reach, or the outcome is unknown    every call gets that error
 * a fault of this process during the commit               the same, as it may have gone through
 * anything else, after which nothing has been written     each call runs again by itself
 * </pre>
 */
record Runner(Databases databases) {
  private static final System.Logger LOG = System.getLogger(Runner.class.getName());

  /** After so many bytes in and out, a job makes way for others until its replies are sent. */
  private static final long JOB_BYTES = 1 << 20;

  /** Some calls of one connection, which run in one transaction. */
  final class Job {
    private final List<Call> calls;

    /** Those of the calls that the last run got to. */
    private final List<Reply> replies = new ArrayList<>();

    private boolean committing;

    Job(List<Call> calls) {
      this.calls = calls;
    }

    Job runIn(Transaction transaction) {
      return run(new Access(databases, false, transaction));
    }

    /** Answers calls that only read, unless that takes any waiting. */
    void tryLocally() {
      if (databases.store().tryReadLocally(tx -> run(Access.withoutWaiting(databases, tx)))) {
        answer(null);
      }
    }

    private Job run(Access access) {
      replies.clear();
      committing = false;
      long requestBytes = 0;
      while (replies.size() < calls.size() && requestBytes + access.readBytes() < JOB_BYTES) {
        Call call = calls.get(replies.size());
        requestBytes += call.bytes();
        replies.add(call.run(access));
      }
      committing = true;
      return this;
    }

    /** Runs it in a transaction of its own on this thread, and returns what that failed with. */
    @Nullable Throwable runHere() {
      Throwable failure = null;
      try {
        databases.store().transact(this::runIn);
      } catch (RuntimeException | OutOfMemoryError e) {
        failure = e;
      }
      if (!answer(failure)) {
        runEachAlone();
      }
      return failure;
    }

    /** Answers calls as the transaction ended, or says that they have to run by themselves. */
    boolean answer(@Nullable Throwable failure) {
      if (failure == null) {
        for (int i = 0; i < replies.size(); i++) {
          calls.get(i).answer(replies.get(i));
        }
      } else if (failure instanceof UnavailableException
          || failure instanceof OutcomeUnknownException
          || failure instanceof CallInterruptedException
          || failure instanceof StoreClosedException
          || (committing && !(failure instanceof StoreException))) {
        // Those that it did not get to have waited just as long, and would only wait again.
        Reply reply = failure(failure);
        calls.forEach(call -> call.answer(reply));
      } else {
        return false;
      }
      return true;
    }

    /** Runs those that the transaction got to, with the one that it failed at. */
    void runEachAlone() {
      calls.stream().limit(replies.size() + 1L).forEach(call -> call.answer(runAlone(call)));
    }
  }

  Reply runAlone(Call call) {
    try {
      try {
        return call.run(new Access(databases, false));
      } catch (NoSpaceException full) {
        return call.run(new Access(databases, true));
      } catch (NoSuchTableException dropped) {
        databases.reopen();
        return call.run(new Access(databases, false));
      }
    } catch (RuntimeException | OutOfMemoryError e) {
      return failure(e);
    }
  }

  private static Reply failure(Throwable cause) {
    String message = cause.getMessage();
    if (!(cause instanceof StoreException)) {
      LOG.log(Level.ERROR, "A command failed.", cause);
      message = "The gateway failed, and its log says why: " + cause;
    }
    String code =
        switch (cause) {
          case NoSpaceException _ -> "OOM";
          case OutcomeUnknownException _ -> "UNCERTAIN";
          case UnavailableException _, ConflictException _ -> "TRYAGAIN";
          default -> "ERR";
        };
    return new Reply.Failure(new String((code + " " + message).getBytes(UTF_8), ISO_8859_1));
  }
}
