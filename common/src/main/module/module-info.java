/** The SDK's types, and what front-ends and back-ends share. */
@SuppressWarnings("module") // The modules named here are compiled later.
module io.asymkv.common {
  requires transitive org.jspecify;

  exports io.asymkv;
  exports io.asymkv.structure;
  exports io.asymkv.cluster to
      io.asymkv;
  exports io.asymkv.engine to
      io.asymkv,
      io.asymkv.micrometer;
  exports io.asymkv.fabric to
      io.asymkv,
      io.asymkv.backend,
      io.asymkv.rdma;
  exports io.asymkv.format to
      io.asymkv,
      io.asymkv.backend,
      io.asymkv.rdma;
  exports io.asymkv.host to
      io.asymkv,
      io.asymkv.backend,
      io.asymkv.rdma;
  exports io.asymkv.linux to
      io.asymkv,
      io.asymkv.backend,
      io.asymkv.rdma;
  exports io.asymkv.trust to
      io.asymkv,
      io.asymkv.backend;

  uses io.asymkv.engine.Engine;
  uses io.asymkv.fabric.Transport;

  provides io.asymkv.fabric.Transport with
      io.asymkv.shm.ShmTransport;
}
