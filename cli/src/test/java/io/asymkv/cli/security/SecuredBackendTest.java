package io.asymkv.cli.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.AuthenticationException;
import io.asymkv.Store;
import io.asymkv.StoreOptions;
import io.asymkv.backend.primary.Primary;
import io.asymkv.backend.server.LonePartition;
import io.asymkv.backend.server.TcpServer;
import io.asymkv.cli.Invocation;
import io.asymkv.fabric.Address;
import io.asymkv.format.Release;
import io.asymkv.gateway.Gateway;
import io.asymkv.trust.Pem;
import io.asymkv.trust.Secret;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A lone back-end with a secret and TLS. Every URL waits longer than a test may take. */
@Timeout(180)
class SecuredBackendTest {
  private static final String SECRET = "open sesame";
  private static final byte[] KEY = {1};

  @TempDir static Path directory;
  private static Certificate leaderLease;
  private static Certificate own;
  private static StoreOptions trusting;
  private static LonePartition partition;
  private static final Deque<TcpServer> servers = new ArrayDeque<>();
  private static String secured;

  @BeforeAll
  static void start() {
    leaderLease = Certificate.leaderLease(directory, "authority");
    own = leaderLease.issue("node", "IP:127.0.0.1");
    trusting = StoreOptions.none().withTlsAuthorities(leaderLease.chain());
    partition =
        LonePartition.open(
            directory.resolve("pool"),
            1L << 30,
            Primary.DEFAULT_LEASE_NANOS,
            Release.CURRENT.level());
    secured = listen(own.forNode(leaderLease, SECRET));
  }

  @AfterAll
  static void stop() {
    partition.close();
    servers.forEach(TcpServer::close);
  }

  private static String listen(Trust trust) {
    servers.push(new TcpServer(new Address("127.0.0.1", 0), partition, trust, (_, _) -> {}));
    return "tcp://" + servers.getFirst().address() + "?timeout=10m";
  }

  private static void assertRefused(String url, StoreOptions options, String reason) {
    assertThatThrownBy(() -> Store.connect(url, options).close())
        .isInstanceOf(AuthenticationException.class)
        .hasMessageContaining(reason)
        .hasMessageNotContaining("sesame");
  }

  @ParameterizedTest
  @ValueSource(strings = {"tcp", "shm"})
  void onlyTheRightSecretOpensAFabric(String fabric) {
    String url = secured + "&cache=0&fabric=" + fabric;
    assertRefused(url, trusting, "asks for a secret");
    assertRefused(url, trusting.withSecret("open, sesame"), "refuses this secret");

    byte[] value = new byte[1 << 20];
    new Random(1).nextBytes(value);
    try (Store store = Store.connect(url, trusting.withSecret(SECRET))) {
      store.table(fabric).put(KEY, value);
    }
    try (Store store = Store.connect(url, trusting.withSecret(SECRET))) {
      assertThat(store.table(fabric).get(KEY)).isEqualTo(value);
    }
  }

  @Test
  void aSecretAndTlsEachWorkAlone() {
    String secretOnly = listen(Trust.NONE.withSecret(new Secret(SECRET)));
    assertRefused(secretOnly, StoreOptions.none(), "asks for a secret");
    Store.connect(secretOnly, StoreOptions.none().withSecret(SECRET)).close();
    Store.connect(listen(Trust.NONE.withServing(Pem.presenting(own.chain(), own.key()))), trusting)
        .close();
  }

  @Test
  void neitherEndFallsBackToLess() {
    String open = listen(Trust.NONE);
    assertRefused(open, StoreOptions.none().withSecret(SECRET), "has no secret");
    assertRefused(open, trusting, "does not use TLS");
    assertRefused(secured, StoreOptions.none().withSecret(SECRET), "asks for TLS");
    assertRefused(secured, StoreOptions.none(), "asks for TLS");
  }

  @Test
  void aCertificateMustBeTrustedAndNameTheHost() {
    Certificate foreign =
        Certificate.leaderLease(directory, "other").issue("foreign", "IP:127.0.0.1");
    Certificate misnamed = leaderLease.issue("misnamed", "DNS:elsewhere.invalid");
    StoreOptions options = trusting.withSecret(SECRET);
    assertRefused(
        listen(foreign.forNode(leaderLease, SECRET)), options, "valid certification path");
    assertRefused(
        listen(misnamed.forNode(leaderLease, SECRET)), options, "names matching IP address");
  }

  @Test
  void commandsTakeTheSecretFromTheEnvironmentOrAFile() throws IOException {
    String file = Files.writeString(directory.resolve("secret"), SECRET + "\n").toString();
    String ca = leaderLease.chain().toString();
    run(Map.of("ASYMKV_SECRET", SECRET, "ASYMKV_TLS_CA", ca), "put", "k", "v").succeeds();
    assertThat(run(Map.of("ASYMKV_SECRET", "no"), "put", "k", "w", "--tls-ca", ca).fails(3))
        .contains("refuses this secret");
    assertThat(run(Map.of("ASYMKV_SECRET_FILE", file), "get", "k", "--tls-ca", ca).succeeds())
        .isEqualTo("v");
    run(Map.of("ASYMKV_SECRET", "no"), "get", "k", "--tls-ca", ca, "--secret-file", file)
        .succeeds();
  }

  @Test
  void filesThatCannotServeAreNamed() {
    String chain = own.chain().toString();
    String key = own.key().toString();
    assertThat(run(Map.of(), "get", "k", "--secret-file", chain + ".gone").fails(2))
        .contains(chain + ".gone", "cannot be read");
    assertThat(run(Map.of(), "get", "k", "--tls-ca", key).fails(2))
        .contains("holds no certificate");
    assertThat(backend("--tls-cert", chain)).contains("go together");
    assertThat(backend("--tls-cert", chain, "--tls-key", chain)).contains("PKCS #8");
    assertThat(backend("--tls-cert", chain, "--tls-key", leaderLease.key().toString()))
        .contains("does not hold the key");
    assertThat(backend("--http", "0.0.0.0:0")).contains("--insecure");
  }

  @Test
  void theGatewaySpeaksTlsAndThenAsksForTheSecret() throws IOException {
    InetAddress host = InetAddress.ofLiteral("127.0.0.1");
    try (Store store = Store.connect(secured, trusting.withSecret(SECRET));
        Gateway gateway =
            Gateway.start(
                store,
                "redis",
                new InetSocketAddress(host, 0),
                "word",
                Pem.presenting(own.chain(), own.key()));
        Socket socket =
            Pem.trusting(leaderLease.chain())
                .getSocketFactory()
                .createSocket(host, gateway.address().getPort());
        Socket plain = new Socket(host, gateway.address().getPort())) {
      socket
          .getOutputStream()
          .write("GET a\r\nAUTH word\r\nSET a 1\r\nGET a\r\nQUIT\r\n".getBytes(UTF_8));
      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
          .startsWith("-NOAUTH")
          .endsWith("+OK\r\n+OK\r\n$1\r\n1\r\n+OK\r\n");

      plain.getOutputStream().write("AUTH word\r\n".getBytes(UTF_8));
      assertThat(new String(plain.getInputStream().readAllBytes(), UTF_8)).doesNotContain("OK");
    }
  }

  private static Invocation run(Map<String, String> variables, String... arguments) {
    Map<String, String> environment = new HashMap<>(variables);
    environment.put("ASYMKV_STORE", secured);
    return Invocation.run(environment, new byte[0], arguments);
  }

  private static String backend(String... options) {
    Map<String, String> place =
        Map.of("ASYMKV_DIR", directory.resolve("unused").toString(), "ASYMKV_LISTEN", "0");
    String error =
        run(place, Stream.concat(Stream.of("backend"), Stream.of(options)).toArray(String[]::new))
            .fails(2);
    assertThat(directory.resolve("unused")).doesNotExist();
    return error;
  }
}
