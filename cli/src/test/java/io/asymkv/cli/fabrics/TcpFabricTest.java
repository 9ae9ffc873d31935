package io.asymkv.cli.fabrics;

class TcpFabricTest extends ReadLeaseContract {
  @Override
  String fabric() {
    return "tcp";
  }
}
