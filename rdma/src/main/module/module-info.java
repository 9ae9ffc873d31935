/** Serves {@code ?fabric=rdma}. To require DiSNI would resolve all automatic modules. */
module io.asymkv.rdma {
  requires io.asymkv.common;

  provides io.asymkv.fabric.Transport with
      io.asymkv.rdma.RdmaTransport;
}
