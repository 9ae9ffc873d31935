package io.asymkv.cluster;

import io.asymkv.IncompatibleException;
import java.util.List;

/** ZooKeeper's two jars share packages, so they cannot be modules that this one requires. */
public final class ZooKeeperLibraries {
  private static final List<String> CLASSES =
      List.of(
          "org.apache.zookeeper.ZooKeeper",
          "org.apache.curator.RetryPolicy",
          "org.apache.curator.framework.CuratorFramework");

  private ZooKeeperLibraries() {}

  /** Lets this module read them. A program in a module needs that before it uses the metadata. */
  public static void require() {
    Class<?> own = ZooKeeperLibraries.class;
    try {
      for (String name : CLASSES) {
        own.getModule().addReads(Class.forName(name, false, own.getClassLoader()).getModule());
      }
    } catch (ClassNotFoundException e) {
      throw new IncompatibleException(
          "A zk:// store needs ZooKeeper, Curator and their libraries on the class path.");
    }
  }
}
