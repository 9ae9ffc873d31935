package io.asymkv.mirror.node;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.RecordSource;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.format.LogRecord;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.OutboundConnection;
import io.asymkv.mirror.protocol.Peers;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gets a damaged log record from the first other member of the partition that has it. */
record PeerRecordSource(CopyContext context) implements RecordSource {
  private static final long TIMEOUT_NANOS = SECONDS.toNanos(1);

  @Override
  public @Nullable LogRecord fetch(LogKind log, long position, int epoch) {
    Message.AskRecord request = new Message.AskRecord(context.partition(), log, position);
    for (String node : others()) {
      try (OutboundConnection connection = context.peers().open(node, TIMEOUT_NANOS)) {
        LogRecord sound = Peers.record(connection, request, epoch, TIMEOUT_NANOS);
        if (sound != null) {
          context.log(
              Level.WARNING,
              "The log record at position %d is repaired from %s.".formatted(position, node));
          return sound;
        }
      } catch (IOException e) {
        context.log(Level.DEBUG, node + " gives no record: " + e.getMessage());
      }
    }
    return null;
  }

  private List<String> others() {
    try {
      Versioned<PartitionRecord> record = context.record().read();
      return record == null ? List.of() : context.othersIn(record.value());
    } catch (IOException e) {
      context.log(Level.DEBUG, "No other copy can be found: " + e.getMessage());
      return List.of();
    }
  }
}
