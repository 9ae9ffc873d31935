package io.asymkv.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.format.Limits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class ImportExportTest {
  private static final Path WORDS = Path.of("/usr/share/dict/american-english-insane");

  @RegisterExtension static final SharedBackend BACKEND = new SharedBackend();
  @AutoClose final Processes processes = new Processes();
  @TempDir Path directory;

  @Test
  void aLongListImportsAndScansBackInByteOrder() throws IOException {
    assertImportsEmbeddedAndOverTcp(generatedWords());
  }

  @Test
  @Tag("interop")
  void aRealDictionaryImportsAndScansBackInByteOrder() throws IOException {
    assertImportsEmbeddedAndOverTcp(WORDS);
  }

  private void assertImportsEmbeddedAndOverTcp(Path words) throws IOException {
    List<String> expected =
        Files.readAllLines(words).stream()
            .map(word -> word.getBytes(UTF_8))
            .sorted(Arrays::compareUnsigned)
            .map(word -> new String(word, UTF_8) + "\t")
            .toList();
    assertThat(expected.size()).isGreaterThan(300_000);

    for (String url : List.of(Client.patient("file:" + directory.resolve("pool")), url())) {
      Child load = processes.asymkv("import", words.toString(), "--table", "words", "--store", url);
      assertThat(load.awaitSuccess()).contains(expected.size() + " rows");
      List<String> scanned =
          Invocation.on(url, "scan", "--table", "words").succeeds().lines().toList();
      assertThat(Arrays.mismatch(scanned.toArray(), expected.toArray()))
          .as("first wrong line")
          .isEqualTo(-1);
      assertThat(Invocation.on(url, "check").succeeds()).contains("leaked     0 bytes", "sound");
      Invocation.on(url, "drop-table", "words").succeeds();
    }
  }

  @Test
  void anExportReadsBackByteForByteWithItsDeadlines() throws IOException {
    byte[] largest = new byte[Limits.VALUE_BYTES];
    new Random(1).nextBytes(largest);
    try (Store store = Store.connect(url())) {
      Table table = store.table("original");
      table.put(new byte[0], new byte[0]);
      table.put(new byte[] {0, -1}, largest);
      table.put(Arrays.copyOf(largest, Limits.KEY_BYTES), new byte[] {-19, -96, -128});
      table.put("\"quotes\"".getBytes(UTF_8), "\"".repeat(Limits.VALUE_BYTES).getBytes(UTF_8));
      table.put("é\t🙂".getBytes(UTF_8), " a\r\n\\ ".getBytes(UTF_8), Duration.ofDays(1));
    }
    Path file = directory.resolve("dump");
    Invocation export = Invocation.on(url(), "export", "--table", "original");
    assertThat(export.succeeds().lines().toList().getLast())
        .startsWith("{\"key\":\"é\\t🙂\",\"value\":\" a\\r\\n\\\\ \",\"expires_at\":\"");
    Files.write(file, export.bytes());
    processes.asymkv("import", file.toString(), "--table", "copy", "--store", url()).awaitSuccess();

    try (Store store = Store.connect(url())) {
      assertThat(contents(store, "copy").equals(contents(store, "original"))).isTrue();
      assertThat(contents(store, "copy")).hasSize(5);
      store.dropTable("original");
      store.dropTable("copy");
    }
  }

  @Test
  void anEntryThatExpiredSinceItsExportStaysGone() {
    String lines =
        """
        {"key":"gone","value":"1","expires_at":"2001-01-01T00:00:00Z"}
        {"key":"kept","value":"2"}
        """;
    load(lines, "expired").succeeds();
    assertThat(Invocation.on(url(), "scan", "--table", "expired").succeeds())
        .isEqualTo("kept\t2\n");
  }

  @Test
  void aBadRowIsNamedAndAllRowsBeforeItAreStored() {
    StringBuilder rows = new StringBuilder("key,value\n");
    IntStream.range(0, 20_000).forEach(i -> rows.append(i).append(",x\n"));
    Invocation load = load(rows + "k".repeat(Limits.KEY_BYTES + 1) + ",x\nafter,x\n", "partial");
    assertThat(load.code()).isEqualTo(3);
    assertThat(load.err()).contains("line 20002. The key has 16385 bytes", "Stored 20000 rows");
    assertThat(Invocation.on(url(), "count", "--table", "partial").succeeds()).isEqualTo("20000\n");
  }

  @Test
  void theLastRowOfAKeyWinsAndTheUserIsTold() {
    Invocation load = load("key,value\na,1\na,2\n,3\n", "repeats");
    load.succeeds();
    assertThat(load.err()).contains("1 row replaced the row before", "key on line 4 is empty");
    assertThat(Invocation.on(url(), "get", "a", "--table", "repeats").succeeds()).isEqualTo("2");
  }

  @Test
  void aFileThatCannotBeReadLeavesNoTable() {
    String missing = directory.resolve("missing.csv").toString();
    assertThat(Invocation.on(url(), "import", missing, "--table", "unborn").fails(3))
        .contains(missing, "Nothing was stored");
    assertThat(load("{\"key\":", "unborn").fails(3)).contains("line 1", "Nothing was stored");
    assertThat(Invocation.on(url(), "tables").succeeds()).doesNotContain("unborn");
  }

  private Path generatedWords() throws IOException {
    List<String> words =
        IntStream.range(0, 400_000)
            .mapToObj(i -> Integer.toHexString(i * 0x9e3779b1) + "é")
            .toList();
    return Files.write(directory.resolve("words"), words);
  }

  private static List<Entry> contents(Store store, String table) {
    return store.table(table).scanAsync(KeyRange.all()).join().stream()
        .map(entry -> new Entry(entry.key(), entry.value(), 0, entry.expiresAt()))
        .toList();
  }

  private static Invocation load(String input, String table) {
    return Invocation.run(
        Map.of("ASYMKV_STORE", url()), input.getBytes(UTF_8), "import", "-", "--table", table);
  }

  private static String url() {
    return Client.patient(BACKEND.url());
  }
}
