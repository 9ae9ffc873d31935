package io.asymkv.frontend.sdk;

import io.asymkv.CheckReport;
import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.direct.DirectPool;
import io.asymkv.engine.DirectMap;
import io.asymkv.engine.Engine;
import io.asymkv.trust.Trust;
import java.nio.file.Path;

/** Serves {@link Store#connect} and {@link io.asymkv.DirectStore#open}. */
public final class FrontEndEngine implements Engine<Store, KeyRange, CheckReport> {
  @Override
  public Store connect(String url, Trust trust) {
    return Client.connect(url, trust);
  }

  @Override
  public DirectMap<KeyRange, CheckReport> openDirect(Path file, String kind) {
    return DirectPool.open(file, kind);
  }
}
