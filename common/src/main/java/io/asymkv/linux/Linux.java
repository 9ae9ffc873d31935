package io.asymkv.linux;

import io.asymkv.IncompatibleException;
import java.lang.foreign.Arena;
import java.lang.foreign.SymbolLookup;

/** What has to hold before anything else in this package is used. */
public final class Linux {
  static final boolean ON_ARM = "aarch64".equals(System.getProperty("os.arch"));

  private Linux() {}

  public static boolean isThisSystem() {
    return "Linux".equals(System.getProperty("os.name"));
  }

  /** Whether {@link Libc} works here, and draws no warning from the JVM. */
  public static boolean allowsNativeCalls() {
    return isSupported() && Linux.class.getModule().isNativeAccessEnabled();
  }

  private static boolean isSupported() {
    return isThisSystem() && (ON_ARM || "amd64".equals(System.getProperty("os.arch")));
  }

  /** Refuses a feature on any other system or processor. */
  public static void require(String feature) {
    String system = System.getProperty("os.name");
    String processor = System.getProperty("os.arch");
    if (!isSupported()) {
      throw new IncompatibleException(
          "%s needs Linux on x86-64 or AArch64, and this is %s on %s."
              .formatted(feature, system, processor));
    }
  }

  /** Loads a library for good, or names the Debian package that has it. */
  public static SymbolLookup library(String feature, String file, String debianPackage) {
    require(feature);
    try {
      return SymbolLookup.libraryLookup(file, Arena.global());
    } catch (IllegalArgumentException e) {
      throw new IncompatibleException(
          "%s needs %s, which cannot be loaded. Install it (on Debian: %s)."
              .formatted(feature, file, debianPackage));
    }
  }
}
