package io.asymkv.trust;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.InvalidRequestException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import java.util.Collection;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** Makes TLS settings from PEM files, and says what is wrong with those. */
public final class Pem {
  private static final int MAX_BYTES = 1 << 20;
  private static final char[] NO_PASSWORD = new char[0];
  private static final Pattern KEY = Pattern.compile("-----BEGIN PRIVATE KEY-----([^-]*)-----END");

  private Pem() {}

  /** For a caller that trusts the certificates in a file, and no others. */
  public static SSLContext trusting(Path authorities) {
    try {
      KeyStore store = emptyStore();
      for (Certificate authority : certificates(authorities)) {
        store.setCertificateEntry("authority-" + store.size(), authority);
      }
      TrustManagerFactory managers = TrustManagerFactory.getInstance("PKIX");
      managers.init(store);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, managers.getTrustManagers(), null);
      return context;
    } catch (GeneralSecurityException | IOException e) {
      throw unusable(authorities, "cannot be used: " + e.getMessage() + ".");
    }
  }

  /** For a listener, from its certificate with any intermediate ones, and its key. */
  public static SSLContext presenting(Path chainFile, Path keyFile) {
    Certificate[] chain = certificates(chainFile);
    PrivateKey key = key(keyFile, chain[0].getPublicKey());
    if (key == null) {
      throw unusable(keyFile, "does not hold the key of the certificate in '" + chainFile + "'.");
    }
    try {
      KeyStore store = emptyStore();
      store.setKeyEntry("own", key, NO_PASSWORD, chain);
      KeyManagerFactory managers =
          KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
      managers.init(store, NO_PASSWORD);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(managers.getKeyManagers(), null, null);
      return context;
    } catch (GeneralSecurityException | IOException e) {
      throw unusable(chainFile, "cannot be used: " + e.getMessage() + ".");
    }
  }

  private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    return store;
  }

  private static Certificate[] certificates(Path file) {
    String problem = "holds no certificate. It should have -----BEGIN CERTIFICATE-----.";
    try {
      Collection<? extends Certificate> found =
          CertificateFactory.getInstance("X.509")
              .generateCertificates(new ByteArrayInputStream(read(file)));
      if (found.isEmpty()) {
        throw unusable(file, problem);
      }
      return found.toArray(Certificate[]::new);
    } catch (CertificateException e) {
      throw unusable(file, problem);
    }
  }

  /** Returns the key in a file, or null if it is not the other half of the public one. */
  private static @Nullable PrivateKey key(Path file, PublicKey certified) {
    Matcher block = KEY.matcher(new String(read(file), UTF_8));
    if (!block.find()) {
      throw unusable(
          file, "holds no plain PKCS #8 key. Convert it with 'openssl pkcs8 -topk8 -nocrypt'.");
    }
    String algorithm = certified.getAlgorithm();
    try {
      byte[] encoded = Base64.getMimeDecoder().decode(block.group(1));
      PrivateKey key =
          KeyFactory.getInstance(algorithm).generatePrivate(new PKCS8EncodedKeySpec(encoded));
      Signature signature =
          Signature.getInstance(
              switch (algorithm) {
                case "RSA" -> "SHA256withRSA";
                case "EC" -> "SHA256withECDSA";
                default -> algorithm;
              });
      signature.initSign(key);
      byte[] signed = signature.sign();
      signature.initVerify(certified);
      return signature.verify(signed) ? key : null;
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      return null;
    }
  }

  private static byte[] read(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      return in.readNBytes(MAX_BYTES);
    } catch (IOException e) {
      throw unusable(file, "cannot be read. Check its path and its permissions.");
    }
  }

  private static InvalidRequestException unusable(Path file, String why) {
    return new InvalidRequestException("The TLS file '" + file + "' " + why);
  }
}
