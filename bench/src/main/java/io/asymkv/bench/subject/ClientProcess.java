package io.asymkv.bench.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.bench.process.Child;
import io.asymkv.bench.process.Workspace;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;

/**
 * A client in a process of its own, which runs the jobs that it is sent.
 *
 * <p>Both processes have one class path, so a job is a serialized lambda on a line of standard
 * input, and its result comes back on a line of standard output.
 */
public final class ClientProcess<S extends StoreUnderTest> implements Client<S> {
  private static final String RESULT = "result ";

  private record Failure(RuntimeException cause) implements Serializable {}

  private final Child process;

  /**
   * Starts the process, which connects at once.
   *
   * @param options for its JVM
   */
  public ClientProcess(Workspace workspace, Connector<S> connector, String... options)
      throws IOException {
    List<String> all =
        Stream.concat(Stream.of("-XX:+ExitOnOutOfMemoryError"), Stream.of(options)).toList();
    process = workspace.java("A client", all, ClientProcess.class, List.of(encode(connector)));
  }

  @Override
  @SuppressWarnings("unchecked") // The result is what this very job returned.
  public <R extends Serializable> R call(Job<? super S, R> job)
      throws IOException, InterruptedException {
    process.tell(encode(job));
    Object result = decode(process.awaitLine(RESULT + ".*").substring(RESULT.length()));
    if (result instanceof Failure failure) {
      throw failure.cause();
    }
    return (R) result;
  }

  /** Closes the other process's store, so that nobody has to wait for its lease. */
  @Override
  public void close() throws IOException {
    try {
      if (process.isAlive()) {
        process.tell("");
        process.awaitEnd();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      process.kill();
    }
  }

  /** The other process, which ends with an empty line or with its input. */
  @SuppressWarnings("unchecked") // The jobs were written for the store that the connector gives.
  public static void main(String[] arguments) throws IOException, InterruptedException {
    try (StoreUnderTest store = ((Connector<StoreUnderTest>) decode(arguments[0])).connect()) {
      BufferedReader jobs = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      for (String line = jobs.readLine(); line != null && !line.isEmpty(); line = jobs.readLine()) {
        Serializable result;
        try {
          result = ((Job<StoreUnderTest, ?>) decode(line)).run(store);
        } catch (RuntimeException e) {
          result = new Failure(e);
        }
        System.out.println(RESULT + encode(result));
      }
    }
  }

  private static String encode(Serializable object) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(object);
    }
    return Base64.getEncoder().encodeToString(bytes.toByteArray());
  }

  private static Object decode(String line) throws IOException {
    byte[] bytes = Base64.getDecoder().decode(line);
    try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes))) {
      return in.readObject();
    } catch (ClassNotFoundException e) {
      throw new IOException("The class path has changed during the run.", e);
    }
  }
}
