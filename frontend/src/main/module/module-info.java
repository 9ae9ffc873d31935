/** The SDK. A program requires this module, and so reads the public packages. */
module io.asymkv {
  requires transitive io.asymkv.common;
  requires jdk.nio.mapmode;

  uses io.asymkv.fabric.RoutesProvider;
  uses io.asymkv.structure.Index;

  provides io.asymkv.engine.Engine with
      io.asymkv.frontend.sdk.FrontEndEngine;
  provides io.asymkv.fabric.RoutesProvider with
      io.asymkv.frontend.tcp.TcpProvider,
      io.asymkv.frontend.tcp.ClusterProvider;
  provides io.asymkv.structure.Index with
      io.asymkv.index.btree.BTree,
      io.asymkv.index.btree.MultiVersionBTree,
      io.asymkv.index.bst.BinaryTree,
      io.asymkv.index.bst.MultiVersionBinaryTree,
      io.asymkv.index.hash.HashTable,
      io.asymkv.index.skiplist.SkipList,
      io.asymkv.index.roart.RoartIndex,
      io.asymkv.index.crab.CrabIndex,
      io.asymkv.index.nvb.NvbIndex;
}
