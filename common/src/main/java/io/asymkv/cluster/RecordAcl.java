package io.asymkv.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.AuthenticationException;
import io.asymkv.trust.Secret;
import java.security.NoSuchAlgorithmException;
import java.util.Collections;
import java.util.List;
import org.apache.curator.framework.api.ACLProvider;
import org.apache.zookeeper.ZooDefs;
import org.apache.zookeeper.data.ACL;
import org.apache.zookeeper.data.Id;
import org.apache.zookeeper.server.auth.DigestAuthenticationProvider;
import org.jspecify.annotations.Nullable;

/**
 * Who may touch a cluster's records: only holders of its secret, if it has one. ZooKeeper is given
 * a password that is derived from the secret, since its own protocol sends passwords as they are.
 */
final class RecordAcl implements ACLProvider {
  static final String SCHEME = "digest";

  private final String top;
  private final @Nullable String login;
  private final List<ACL> acl;

  /** {@code top} is the path of the cluster's name. What lies above it is shared with others. */
  RecordAcl(String top, @Nullable Secret secret) {
    this.top = top;
    this.login = secret == null ? null : "asymkv:" + secret.passwordFor("zookeeper");
    this.acl = login == null ? ZooDefs.Ids.OPEN_ACL_UNSAFE : onlyFor(login);
  }

  private static List<ACL> onlyFor(String login) {
    try {
      Id holder = new Id(SCHEME, DigestAuthenticationProvider.generateDigest(login));
      // ZooKeeper asks the list whether it contains null, which List.of would not answer.
      return Collections.singletonList(new ACL(ZooDefs.Perms.ALL, holder));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every Java platform has ZooKeeper's digest.", e);
    }
  }

  String top() {
    return top;
  }

  byte @Nullable [] login() {
    return login == null ? null : login.getBytes(UTF_8);
  }

  @Override
  public List<ACL> getDefaultAcl() {
    return acl;
  }

  @Override
  public List<ACL> getAclForPath(String path) {
    return (path + "/").startsWith(top + "/") ? acl : ZooDefs.Ids.OPEN_ACL_UNSAFE;
  }

  /** Refuses records that an intruder could have written. */
  void requireClosed(List<ACL> found) {
    if (!found.equals(acl)) {
      throw new AuthenticationException(
          "ZooKeeper's records in %s were made without a secret, and are open to others.\nUse no secret here, or see docs/security.md for how to give a cluster one."
              .formatted(top));
    }
  }

  AuthenticationException refusal() {
    return new AuthenticationException(
        login == null
            ? "ZooKeeper's records in %s ask for a secret. Give it in ASYMKV_SECRET or --secret-file."
                .formatted(top)
            : "ZooKeeper refuses this secret for %s. Check ASYMKV_SECRET or --secret-file."
                .formatted(top));
  }
}
