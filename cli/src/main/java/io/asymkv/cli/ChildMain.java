package io.asymkv.cli;

import io.asymkv.cli.child.ParentPipe;
import io.asymkv.cli.child.ProcessUsage;
import java.io.PrintStream;

/** The command as a child of {@code dev} or {@code drill}. Any line asks for its resource use. */
final class ChildMain {
  private ChildMain() {}

  public static void main(String[] arguments) {
    PrintStream parent = System.out;
    ParentPipe.hold(_ -> parent.println(ProcessUsage.measure().encode()));
    Main.main(arguments);
  }
}
