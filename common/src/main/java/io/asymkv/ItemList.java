package io.asymkv;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A named queue or stack of items, each of up to 16 MiB. It is thread-safe, and lies in the
 * partition that would hold its name as a key.
 *
 * <p>Every call takes effect at one instant, so no two consumers get the same item, in whichever
 * processes they run. A consumer that dies after a pop takes its item with it. To lose none, pop in
 * a {@link Transaction} that also writes the result.
 */
public interface ItemList {
  /** The list's name, which no table can have. */
  String name();

  /** Either {@code queue} or {@code stack}. */
  String kind();

  /** Adds an item. */
  void push(byte[] item);

  /** Starts {@link #push}. The pushes that one thread starts apply in that order. */
  CompletableFuture<Void> pushAsync(byte[] item);

  /**
   * Removes and returns a queue's oldest item or a stack's newest, or returns null if there is
   * none. A call from inside a transaction's body joins that transaction.
   */
  byte @Nullable [] pop();

  /** Returns what {@link #pop} would, and leaves it there. */
  byte @Nullable [] peek();

  /** The number of items. */
  long size();

  /**
   * Walks the items from the oldest to the newest, so that pushing them in turn makes a copy. It
   * reads page by page and removes nothing. It gives each item at most once, and every item that
   * stays in the list throughout.
   */
  Iterable<byte[]> items();
}
