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
import io.asymkv.UnavailableException;
import io.asymkv.gateway.command.Call;
import io.asymkv.gateway.keyspace.Access;
import io.asymkv.gateway.keyspace.Databases;
import io.asymkv.gateway.resp.Reply;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * Runs calls, and answers them once their transaction has committed. It is thread-safe.
 *
 * <p>When a shared transaction fails, what happens depends on the cause:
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

  private static final long TRANSACTION_BYTES = 4 << 20;
  private static final int TRANSACTION_CALLS = 2048;

  /** With no flush to share, it is better to send the first replies while the next are made. */
  private static final int READING_CALLS = 128;

  /** The calls that one run of a transaction got to, and their replies. */
  private static final class Round {
    final List<Call> calls = new ArrayList<>();
    final List<Reply> replies = new ArrayList<>();
    int jobs;
    boolean committing;
    private long requestBytes;

    Round run(Access access, Collection<Job> waiting) {
      calls.clear();
      replies.clear();
      jobs = 0;
      committing = false;
      requestBytes = 0;
      int maxCalls = READING_CALLS;
      for (Job job : waiting) {
        if (bytes(access) >= TRANSACTION_BYTES || calls.size() >= maxCalls) {
          break;
        }
        jobs++;
        long limit = bytes(access) + JOB_BYTES;
        for (int i = 0; i < job.calls().size() && bytes(access) < limit; i++) {
          Call call = job.calls().get(i);
          calls.add(call);
          maxCalls = call.mayWrite() ? TRANSACTION_CALLS : maxCalls;
          requestBytes += call.bytes();
          replies.add(call.run(access));
        }
      }
      committing = true;
      return this;
    }

    private long bytes(Access access) {
      return requestBytes + access.readBytes();
    }
  }

  /** Runs the first jobs as one transaction, and says how many have had calls answered. */
  int runTogether(Collection<Job> waiting) {
    Round round = new Round();
    try {
      new Access(databases, false).atomically(access -> round.run(access, waiting));
      for (int i = 0; i < round.calls.size(); i++) {
        round.calls.get(i).answer(round.replies.get(i));
      }
      return round.jobs;
    } catch (UnavailableException
        | OutcomeUnknownException
        | CallInterruptedException
        | StoreClosedException e) {
      // Those that it did not get to have waited just as long, and would only wait again.
      return failAll(waiting, e);
    } catch (RuntimeException | OutOfMemoryError e) {
      if (round.jobs == 0 || (round.committing && !(e instanceof StoreException))) {
        return failAll(waiting, e);
      }
      round.calls.forEach(call -> call.answer(runAlone(call)));
      return round.jobs;
    }
  }

  private static int failAll(Collection<Job> jobs, Throwable cause) {
    Reply failure = failure(cause);
    jobs.forEach(job -> job.calls().forEach(call -> call.answer(failure)));
    return jobs.size();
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
