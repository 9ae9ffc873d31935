package io.asymkv.cli;

import static java.util.function.Function.identity;
import static java.util.stream.Collectors.toMap;

import io.asymkv.cli.console.Console;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

/** The command still takes all that release 1's took. */
class ReleaseOneCommandsTest {
  @RegisterExtension static final SharedBackend BACKEND = new SharedBackend();

  @Test
  void everySubcommandFlagAndParameterRemains() {
    Set<String> offered = new HashSet<>();
    for (CommandSpec command : commands(Map.of())) {
      String name = command.qualifiedName();
      offered.add(name);
      for (OptionSpec option : command.options()) {
        spellings(option).forEach(spelling -> offered.add(name + " " + spelling));
      }
      command.negatedOptionsMap().keySet().forEach(no -> offered.add(name + " " + no));
      for (PositionalParamSpec parameter : command.positionalParameters()) {
        String place = "%s parameter %d".formatted(name, parameter.index().min() + 1);
        offered.add(place);
        if (parameter.arity().min() == 0) {
          offered.add(place + " may be left out");
        }
        if (parameter.isMultiValue()) {
          offered.add(place + " may be repeated");
        }
      }
    }
    ReleaseOneList.COMMANDS.assertAllAmong(offered);
  }

  private static List<String> spellings(OptionSpec option) {
    List<String> spellings = new ArrayList<>();
    for (String name : option.names()) {
      spellings.add(option.arity().max() == 0 ? name : name + " VALUE");
      Stream.of(option.names())
          .filter(other -> other.length() > name.length())
          .forEach(longer -> spellings.add(name + " means " + longer));
      if (option.completionCandidates() != null) {
        for (String value : option.completionCandidates()) {
          spellings.add(name + " " + value.toLowerCase(Locale.ROOT));
        }
      }
    }
    return spellings;
  }

  @Test
  void everyEnvironmentVariableIsStillRead(@TempDir Path directory) throws Exception {
    Set<String> offered = new HashSet<>();
    // Each variable holds its own name, so an option's default says where it came from.
    Map<String, String> environment =
        ReleaseOneList.VARIABLES.lines().stream()
            .map(line -> line.split(" ", 2)[0])
            .distinct()
            .collect(toMap(identity(), identity()));
    for (CommandSpec command : commands(environment)) {
      for (OptionSpec option : command.options()) {
        String variable = command.defaultValueProvider().defaultValue(option);
        for (String name : option.names()) {
          offered.add("%s sets %s %s".formatted(variable, command.qualifiedName(), name));
        }
      }
    }
    // The back-end has neither a secret nor TLS, so a command that heeds one of these fails.
    Invocation.on(BACKEND.url(), "tables").succeeds();
    for (String variable : List.of("ASYMKV_SECRET", "ASYMKV_SECRET_FILE", "ASYMKV_TLS_CA")) {
      Map<String, String> one = Map.of(variable, directory.resolve("missing").toString());
      if (Invocation.run(one, new byte[0], "tables", "--store", BACKEND.url()).code() != 0) {
        offered.add(variable + " is heeded by callers");
      }
    }
    ReleaseOneList.VARIABLES.assertAllAmong(offered);
  }

  private static List<CommandSpec> commands(Map<String, String> environment) {
    Console system = Console.system();
    CommandLine parser =
        Main.wholeParser(new Console(system.in(), system.out(), system.err(), false, environment));
    return Stream.concat(Stream.of(parser), parser.getSubcommands().values().stream())
        .map(CommandLine::getCommandSpec)
        .toList();
  }
}
