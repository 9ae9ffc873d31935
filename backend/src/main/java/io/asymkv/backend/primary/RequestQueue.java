package io.asymkv.backend.primary;

import io.asymkv.backend.primary.QueuedRequest.Round;
import io.asymkv.fabric.Reply;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The requests that wait for their replies, in order of arrival. The primary guards it. */
final class RequestQueue {
  private record Waiting(
      QueuedRequest queued, long arrival, long deadline, Consumer<Reply> replyTo) {}

  private final List<Waiting> waiting = new ArrayList<>();
  private final UnaryOperator<Reply> finalCheck;
  private final PrimaryCounters counters;

  /** Makes an empty one, on which every reply passes through {@code finalCheck} once it is made. */
  RequestQueue(UnaryOperator<Reply> finalCheck, PrimaryCounters counters) {
    this.finalCheck = finalCheck;
    this.counters = counters;
  }

  void add(QueuedRequest queued, long now, long waitNanos, Consumer<Reply> replyTo) {
    waiting.add(new Waiting(queued, now, now + waitNanos, replyTo));
  }

  boolean isEmpty() {
    return waiting.isEmpty();
  }

  /**
   * Tries each request once.
   *
   * @param refusal the reply to all of them instead, if there is one
   * @param replies gets what is to be sent once the lock is released
   */
  void run(Round round, @Nullable Reply refusal, List<Runnable> replies) {
    int kept = 0;
    for (int i = 0; i < waiting.size(); i++) {
      Waiting next = waiting.get(i);
      Reply reply = refusal != null ? refusal : next.queued().attempt(round);
      if (reply == null && round.now - next.deadline() >= 0) {
        reply = next.queued().giveUp(round);
      }
      if (reply == null) {
        waiting.set(kept++, next);
      } else {
        Reply answer = finalCheck.apply(reply);
        if (answer instanceof Reply.Appended) {
          counters.noteCommit(round.now - next.arrival());
        }
        // All writers wait for the one that has been given a turn.
        replies.add(
            answer instanceof Reply.Lost ? 0 : replies.size(), () -> next.replyTo().accept(answer));
      }
    }
    waiting.subList(kept, waiting.size()).clear();
  }
}
