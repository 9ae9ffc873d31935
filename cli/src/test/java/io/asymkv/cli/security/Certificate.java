package io.asymkv.cli.security;

import io.asymkv.cli.Processes;
import io.asymkv.trust.Pem;
import io.asymkv.trust.Secret;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/** A certificate and its key as PEM files, made by the JDK's keytool. */
record Certificate(String name, Path chain, Path key) {
  private static final String PASSWORD = "password";

  static Certificate leaderLease(Path directory, String name) {
    return make(directory, name, "-ext", "BasicConstraints=ca:true");
  }

  /** Signs one for some names, such as {@code IP:127.0.0.1}. */
  Certificate issue(String subject, String names) {
    return make(chain.getParent(), subject, "-signer", name, "-ext", "SAN=" + names);
  }

  /** A directory's certificates share one key store, in which keytool finds their signers. */
  private static Certificate make(Path directory, String name, String... more) {
    Path keys = directory.resolve("keys.p12");
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    command.addAll(List.of("-genkeypair", "-keyalg", "EC", "-groupname", "secp256r1"));
    command.addAll(List.of("-alias", name, "-dname", "CN=" + name));
    command.addAll(List.of("-keystore", keys.toString(), "-storepass", PASSWORD));
    command.addAll(List.of(more));
    try (Processes processes = new Processes()) {
      processes.start(new ProcessBuilder(command)).awaitSuccess();
      KeyStore store = KeyStore.getInstance(keys.toFile(), PASSWORD.toCharArray());
      byte[] certificate = store.getCertificate(name).getEncoded();
      byte[] key = store.getKey(name, PASSWORD.toCharArray()).getEncoded();
      return new Certificate(
          name,
          writePem(directory.resolve(name + ".pem"), "CERTIFICATE", certificate),
          writePem(directory.resolve(name + ".key"), "PRIVATE KEY", key));
    } catch (GeneralSecurityException | IOException e) {
      throw new AssertionError("Cannot export the certificate " + name, e);
    }
  }

  private static Path writePem(Path file, String label, byte[] encoded) throws IOException {
    String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(encoded);
    return Files.writeString(
        file, "-----BEGIN %s-----\n%s\n-----END %s-----\n".formatted(label, body, label));
  }

  /** The settings of a node that presents this certificate. */
  Trust forNode(Certificate leaderLease, String secret) {
    return new Trust(
        new Secret(secret), Pem.trusting(leaderLease.chain), Pem.presenting(chain, key));
  }
}
