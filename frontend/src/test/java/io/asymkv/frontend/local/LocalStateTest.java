package io.asymkv.frontend.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.StoreException;
import io.asymkv.fabric.Reply;
import io.asymkv.format.Encoder;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Reservation;
import io.asymkv.frontend.cache.BlockCache;
import io.asymkv.frontend.cache.BlockRevision;
import io.asymkv.frontend.op.Key;
import io.asymkv.frontend.op.OpCodec;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A replica that lags its own writes, or runs out of heap. */
class LocalStateTest {
  private static final long LIST = 7;

  private final List<Throwable> failures = new ArrayList<>();
  private final LocalState local = new LocalState(new BlockCache(0, 0), failures::add);
  private final List<LogRecord> log = new ArrayList<>();

  @BeforeEach
  void createList() {
    Encoder create = new Encoder(64);
    OpCodec.create(create, LIST, "jobs", "queue");
    commit(create.finish());
    local.accept(wholeLog());
  }

  private Reply.Appended commit(byte[] payload) {
    long at = log.isEmpty() ? 0 : log.getLast().end();
    log.add(new LogRecord(at, 1, LogRecord.Type.WRITES, 0, 0, 0, 1, 0, Reservation.NONE, payload));
    return new Reply.Appended(at, 0, at);
  }

  private Reply.Data wholeLog() {
    Reply.Header header = new Reply.Header(1, 0, 0, log.getLast().end(), 0, 0);
    return new Reply.Data(header, List.of(), new Reply.Changes(List.of(), null, 0, log));
  }

  private static byte[] push(int bytes) {
    Encoder out = new Encoder(bytes + 16);
    OpCodec.push(out, LIST, new byte[bytes]);
    return out.finish();
  }

  private void writeOwn(byte[] payload, int times) {
    for (int i = 0; i < times; i++) {
      local.acceptOwn(commit(payload), payload, 1);
    }
  }

  @Test
  void ownWritesBehindAnothersCountAsUnfoldedOnce() {
    commit(push(1));
    writeOwn(push(1), 3000);
    assertThat(local.unfolded()).isEqualTo(1 + 3000);
    local.accept(wholeLog());
    assertThat(local.unfolded()).isEqualTo(2 + 3000);
  }

  @Test
  void aFrontEndThatOnlyWritesKeepsABoundedShareOfItsValues() {
    writeOwn(push(1 << 20), 200);
    assertThat(local.state().backlogBytes()).isLessThan(66 << 20);
  }

  @Test
  void aChangeThatIsCutShortIsNeitherShownNorMadeAgain() {
    List<BlockRevision> tooMuch =
        new AbstractList<>() {
          @Override
          public BlockRevision get(int index) {
            throw new StackOverflowError();
          }

          @Override
          public int size() {
            return 1;
          }
        };
    commit(push(1));
    assertThatThrownBy(
            () -> local.accept(wholeLog(), new LocalState.FoldResult(0, tooMuch, new long[0])))
        .isInstanceOf(StackOverflowError.class);
    assertThat(failures).hasSize(1);
    assertThatThrownBy(() -> local.accept(wholeLog())).hasMessageContaining("Connect anew");
    assertThatThrownBy(() -> local.inspect((state, _) -> state)).isInstanceOf(StoreException.class);
    assertThatThrownBy(() -> local.newest(new Key(LIST, new byte[0])))
        .isInstanceOf(StoreException.class);
  }
}
