/** Apart from the SDK's module, since to name Micrometer resolves all automatic modules. */
@SuppressWarnings("requires-transitive-automatic")
module io.asymkv.micrometer {
  requires transitive io.asymkv.common;
  requires transitive micrometer.core;

  exports io.asymkv.micrometer;
}
