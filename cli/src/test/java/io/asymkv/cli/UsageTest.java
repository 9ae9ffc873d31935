package io.asymkv.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Help and wrong usage, neither of which may touch a store. */
class UsageTest {
  @TempDir Path directory;

  @AfterEach
  void noPoolWasCreated() {
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void helpListsTheSubcommandsAndEachHasItsOwn() {
    assertThat(asymkv("--help").succeeds()).contains("put", "create-table", "bench", "Exit codes");
    assertThat(asymkv("put", "--help").succeeds()).contains("Usage: asymkv put", "--ttl");
  }

  @Test
  void withoutASubcommandTheHelpIsAnError() {
    Invocation bare = asymkv();
    assertThat(bare.code()).isEqualTo(2);
    assertThat(bare.err()).contains("Usage: asymkv");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          scna                      | There is no subcommand 'scna'
          --store file:x get k      | Options follow the subcommand
          get                       | KEY
          get a b                   | Unmatched argument
          put k -x                  | Put -- before
          scan --revers             | Did you mean --reverse
          scan --limit -1           | cannot be negative
          watch --limit -1          | cannot be negative
          put k v --ttl soon        | Write it like 500ms
          increment k 1.5           | is not a long
          get --escaped a\\q        | unknown escape
          get a\ufffd               | add --escaped
          """)
  void wrongUsageGetsItsCauseAndCodeTwo(String arguments, String expected) {
    assertThat(asymkv(arguments.split(" ")).fails(2)).contains(expected);
  }

  @Test
  void verboseAddsTheStackTrace() {
    assertThat(asymkv("scan", "--limit", "-1", "--verbose").err()).contains("\tat io.asymkv.");
  }

  private Invocation asymkv(String... arguments) {
    return Invocation.on("file:" + directory.resolve("pool"), arguments);
  }
}
