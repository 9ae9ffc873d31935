package io.asymkv.cli.rows;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import io.asymkv.Entry;
import io.asymkv.cli.console.Escapes;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;

/**
 * Writes entries as JSON Lines, which {@link JsonRows} reads back byte for byte. A key or value
 * that is not text goes into a field of its own name, in Base64:
 *
 * <pre>
 * {"key":"greeting","value":"hello"}
 * {"key":"session","value_base64":"/wA=","expires_at":"2031-01-31T12:00:00.250Z"}
 * </pre>
 */
public final class JsonExport {
  static final String KEY = "key";
  static final String VALUE = "value";
  static final String BASE64 = "_base64";
  static final String EXPIRES_AT = "expires_at";

  private final JsonGenerator json;

  /** Creates a writer that leaves the stream's flushing and closing to its owner. */
  public JsonExport(OutputStream out) throws IOException {
    JsonFactory factory =
        JsonFactory.builder().disable(StreamWriteFeature.FLUSH_PASSED_TO_STREAM).build();
    json = factory.createGenerator(out).setRootValueSeparator(null);
  }

  /** Writes one line. */
  public void write(Entry entry) {
    try {
      json.writeStartObject();
      writeBytes(KEY, entry.key());
      writeBytes(VALUE, entry.value());
      if (entry.expiresAt() != null) {
        json.writeStringField(EXPIRES_AT, entry.expiresAt().toString());
      }
      json.writeEndObject();
      json.writeRaw('\n');
      json.flush();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void writeBytes(String field, byte[] bytes) throws IOException {
    if (Escapes.isText(bytes)) {
      json.writeFieldName(field);
      json.writeUTF8String(bytes, 0, bytes.length);
    } else {
      json.writeBinaryField(field + BASE64, bytes);
    }
  }
}
