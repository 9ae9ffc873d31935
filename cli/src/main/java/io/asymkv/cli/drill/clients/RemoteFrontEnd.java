package io.asymkv.cli.drill.clients;

import io.asymkv.Store;
import io.asymkv.cli.child.ChildJvm;
import io.asymkv.cli.child.ParentPipe;
import io.asymkv.cli.console.Logs;
import io.asymkv.cli.history.Action;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.jspecify.annotations.Nullable;

/**
 * A front-end in a process of its own, so that it can be killed. The process only makes the calls
 * that it is sent, one at a time. The history stays here, on one clock, and survives it.
 *
 * <p>A call is a line {@code KEY ACTION}, and its answer a line {@code EXCLUSIVE ACTION}. No key or
 * value of a drill has a space in it.
 */
final class RemoteFrontEnd implements FrontEnd {
  private static final String ABSENT = "-";

  private final ChildJvm process;
  private volatile boolean exclusive;

  RemoteFrontEnd(ChildJvm process) {
    this.process = process;
  }

  /** The other process. Its arguments are a store's URL and a table. */
  public static void main(String[] arguments) throws InterruptedException {
    BlockingQueue<String> calls = new LinkedBlockingQueue<>();
    ParentPipe.hold(calls::add);
    Logs.install();
    try (Store store = Store.connect(arguments[0])) {
      LocalFrontEnd local = new LocalFrontEnd(store, arguments[1]);
      System.out.println("ready " + arguments[1]);
      while (true) {
        String[] words = calls.take().split(" ", -1);
        Action result = local.call(words[0], decode(words));
        System.out.println(local.isExclusive() + " " + encode(result));
      }
    }
  }

  @Override
  public @Nullable Action call(String key, Action request) {
    String answer = process.ask(key + " " + encode(request));
    if (answer == null) {
      return null;
    }
    String[] words = answer.split(" ", -1);
    exclusive = Boolean.parseBoolean(words[0]);
    return decode(words);
  }

  @Override
  public boolean isExclusive() {
    return exclusive;
  }

  private static String encode(Action action) {
    return switch (action) {
      case Action.Get get -> "get " + word(get.value());
      case Action.Put put -> "put " + word(put.value());
      case Action.CompareAndSet swap ->
          "swap " + word(swap.expected()) + " " + word(swap.value()) + " " + swap.swapped();
      case Action.Increment add -> "add " + add.delta() + " " + add.sum();
    };
  }

  private static Action decode(String[] words) {
    return switch (words[1]) {
      case "get" -> new Action.Get(value(words[2]));
      case "put" -> new Action.Put(value(words[2]));
      case "swap" ->
          new Action.CompareAndSet(
              value(words[2]), value(words[3]), Boolean.parseBoolean(words[4]));
      case "add" -> new Action.Increment(Long.parseLong(words[2]), Long.parseLong(words[3]));
      default -> throw new IllegalArgumentException("Not a call: " + String.join(" ", words));
    };
  }

  private static String word(@Nullable String value) {
    return value == null ? ABSENT : value;
  }

  private static @Nullable String value(String word) {
    return word.equals(ABSENT) ? null : word;
  }
}
