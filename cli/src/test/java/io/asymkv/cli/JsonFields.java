package io.asymkv.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;

/** The shape of some JSON, without its values. */
public final class JsonFields {
  private JsonFields() {}

  /** The path and type of each value in some lines, as in {@code status .nodes[].up boolean}. */
  public static Set<String> of(String source, String jsonLines) {
    Set<String> fields = new HashSet<>();
    try {
      for (String line : jsonLines.lines().toList()) {
        add(fields, source + " ", new ObjectMapper().readTree(line));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return fields;
  }

  private static void add(Set<String> fields, String path, JsonNode value) {
    fields.add(path + " " + value.getNodeType().name().toLowerCase(Locale.ROOT));
    if (value.isArray()) {
      value.forEach(element -> add(fields, path + "[]", element));
    } else {
      value.forEachEntry((name, field) -> add(fields, path + "." + name, field));
    }
  }
}
