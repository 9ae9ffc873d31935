package io.asymkv;

import static java.util.Objects.requireNonNull;

import io.asymkv.trust.Pem;
import io.asymkv.trust.Secret;
import io.asymkv.trust.Trust;
import java.nio.file.Path;
import javax.net.ssl.SSLContext;

/**
 * What {@link Store#connect(String, StoreOptions)} needs that has no place in a URL: the secret,
 * and whom to trust. It is immutable. Files are read at once, and one that cannot be used is an
 * {@link InvalidRequestException}.
 */
public final class StoreOptions {
  private final Trust trust;

  private StoreOptions(Trust trust) {
    this.trust = trust;
  }

  /** No secret and no TLS, whatever the environment says. */
  public static StoreOptions none() {
    return new StoreOptions(Trust.NONE);
  }

  /**
   * The secret from the file that {@code ASYMKV_SECRET_FILE} names or else from {@code
   * ASYMKV_SECRET}, and TLS if {@code ASYMKV_TLS_CA} names a file.
   */
  public static StoreOptions fromEnvironment() {
    return new StoreOptions(Trust.of(System.getenv()));
  }

  /** Proves this secret to every node, and demands the same of them. */
  public StoreOptions withSecret(String secret) {
    return new StoreOptions(trust.withSecret(new Secret(secret)));
  }

  /** Takes the secret from a file, whose last line break is no part of it. */
  public StoreOptions withSecretFile(Path file) {
    return new StoreOptions(trust.withSecret(Secret.read(file)));
  }

  /** Uses TLS, and trusts only the certificate authorities in a PEM file. */
  public StoreOptions withTlsAuthorities(Path file) {
    return withTls(Pem.trusting(file));
  }

  /** Uses TLS, and trusts whom the context trusts. Host names are verified. */
  public StoreOptions withTls(SSLContext context) {
    return new StoreOptions(trust.withDialing(requireNonNull(context, "context")));
  }

  Trust trust() {
    return trust;
  }
}
