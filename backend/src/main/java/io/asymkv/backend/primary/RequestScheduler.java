package io.asymkv.backend.primary;

import io.asymkv.backend.primary.QueuedRequest.Round;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Failure;
import io.asymkv.fabric.Request;
import io.asymkv.host.Host;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Decides which of the waiting requests are tried, and when. The primary guards it. */
final class RequestScheduler {
  /** What is left to do once the primary's lock is released. */
  static final class Outcome {
    final List<Runnable> replies = new ArrayList<>();
    boolean appended;
    boolean readersAdvanced;
  }

  private final Host host;
  private final Appender appender;
  private final Leases leases;
  private final ReadLeases readLeases;
  private final RequestQueue queue;

  /** Every front-end has one waiting, so they are tried only when there may be news for them. */
  private final RequestQueue renewals;

  private Leases.@Nullable Standing standingAtLastRenewals;

  RequestScheduler(
      Host host,
      Appender appender,
      Leases leases,
      ReadLeases readLeases,
      UnaryOperator<Reply> finalCheck,
      PrimaryCounters counters) {
    this.host = host;
    this.appender = appender;
    this.leases = leases;
    this.readLeases = readLeases;
    this.queue = new RequestQueue(finalCheck, counters);
    this.renewals = new RequestQueue(finalCheck, counters);
  }

  /** The queue that a request is about to join. */
  RequestQueue queueFor(Request request) {
    if (request instanceof Request.Renew) {
      retryRenewals();
      return renewals;
    }
    return queue;
  }

  /** Has the next round try the renewals, as one may be new or due. */
  void retryRenewals() {
    standingAtLastRenewals = null;
  }

  /**
   * Tries the requests until none gets further. One may clear the way for an earlier one.
   *
   * @param outage gives the reply to all of them instead, if there is one
   */
  void run(Supplier<@Nullable Failure> outage, Outcome outcome) {
    boolean again;
    do {
      Round round = new Round(host.nanoTime());
      int answered = outcome.replies.size();
      runRound(round, outage.get(), outcome);
      again = round.noticeGiven || (outcome.replies.size() > answered && !queue.isEmpty());
    } while (again);
  }

  private void runRound(Round round, @Nullable Failure outage, Outcome outcome) {
    if (outage == null) {
      leases.review(round.now, appender.writesEnd());
    }
    queue.run(round, outage, outcome.replies);
    Leases.Standing standing = leases.standing();
    if (outage != null || !standing.equals(standingAtLastRenewals)) {
      standingAtLastRenewals = standing;
      renewals.run(round, outage, outcome.replies);
    }
    outcome.readersAdvanced |= readLeases.review(round.now) && outage == null;
  }
}
