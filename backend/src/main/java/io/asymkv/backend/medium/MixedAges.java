package io.asymkv.backend.medium;

import io.asymkv.DamageException;

/** The error for a pool whose files are of different ages, which no crash can cause. */
public final class MixedAges {
  private MixedAges() {}

  public static DamageException of(String older, String newer) {
    return new DamageException(
        "The pool's files are of different ages: %s is older than %s. Restore all of them from one copy, made while the pool was closed."
            .formatted(older, newer));
  }
}
