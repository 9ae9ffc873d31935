package io.asymkv.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.StringWriter;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.ToolProvider;

/** Compiles classes that must not be on the tests' own class path. */
final class Sources {
  private Sources() {}

  /** Compiles a class that is not public into a directory. */
  static void compile(Path classes, String source) {
    StringWriter messages = new StringWriter();
    List<String> options =
        List.of(
            "-proc:none", "-d", classes.toString(), "-cp", System.getProperty("java.class.path"));
    JavaFileObject file =
        SimpleJavaFileObject.forSource(URI.create("string:///Source.java"), source);
    boolean compiled =
        ToolProvider.getSystemJavaCompiler()
            .getTask(messages, null, null, options, null, List.of(file))
            .call();
    assertThat(compiled).as("%s", messages).isTrue();
  }
}
