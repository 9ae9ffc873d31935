package io.asymkv.sim;

import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.Envelope;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.format.Bytes;
import io.asymkv.format.Decoder;
import io.asymkv.format.FoldRecord;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.Message;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.function.UnaryOperator;

/** A bug that is planted from outside the product, to show that a simulation would catch it. */
class PlantedBug {
  static final PlantedBug NONE = new PlantedBug();

  /** Stands between a front-end and each of its connections. */
  Reply call(Fabric fabric, Request request, long patienceNanos) throws IOException {
    return fabric.call(request, patienceNanos);
  }

  boolean skipsFlushOf(Medium medium) {
    return false;
  }

  /** The host that a lone back-end is started on. */
  Host hostOf(SimProcess process, long leaseNanos) {
    return process;
  }

  /** Gets a lone back-end's pool, before any front-end can connect. */
  void onServing(Pool pool) {}

  /** What a node is told that its peer has answered to a message, or null for nothing. */
  Message forgeAnswerTo(Message sent) {
    return null;
  }

  /** What a node is told in place of its peer's answer to a question. */
  Message replaceAnswer(Message answer) {
    return answer;
  }

  /** What ZooKeeper is asked to write in place of a record. */
  MetadataStore.Write replaceWrite(MetadataStore.Write write) {
    return write;
  }

  /** The machine whose wall clock ZooKeeper shows to a caller. */
  Machine clockOfZooKeeper(Machine zooKeeper, Machine caller) {
    return zooKeeper;
  }

  /** The flushes of one medium do nothing, once the pool is made. */
  static PlantedBug noFlush(String name) {
    return new PlantedBug() {
      @Override
      boolean skipsFlushOf(Medium medium) {
        return medium.name().equals(name);
      }
    };
  }

  /** A deposed fold loop's transaction gets the current fence, and claims the current progress. */
  static PlantedBug noFencing() {
    return new PlantedBug() {
      private long token;
      private long folded;

      @Override
      Reply call(Fabric fabric, Request request, long patienceNanos) throws IOException {
        Reply reply = fabric.call(request, patienceNanos);
        if (reply instanceof Reply.Locked locked) {
          token = Math.max(token, locked.token());
        }
        if (reply instanceof Reply.Data data) {
          folded = Math.max(folded, data.header().folded());
        }
        if (request instanceof Request.AppendFold commit) {
          if (reply instanceof Reply.Failure) {
            byte[] payload = commit.record().payload().clone();
            Bytes.putLong(payload, 0, Math.max(folded, commit.record().folded()));
            commit = new Request.AppendFold(token, new FoldRecord(payload), commit.progress());
            Reply forced = fabric.call(commit, patienceNanos);
            // A refusal on other grounds would give the plant away before it did any harm.
            reply = forced instanceof Reply.Failure ? reply : forced;
          }
          token = reply instanceof Reply.Data ? Math.max(token, commit.token() + 1) : token;
        }
        return reply;
      }
    };
  }

  /** Front-ends hear of each replay, but not which blocks it changed. */
  static PlantedBug noCacheInvalidation() {
    return new PlantedBug() {
      @Override
      Reply call(Fabric fabric, Request request, long patienceNanos) throws IOException {
        Reply reply = fabric.call(request, patienceNanos);
        if (!(reply instanceof Reply.Data(var header, var blocks, Reply.Changes changes))) {
          return reply;
        }
        List<Reply.Replay> blank =
            changes.replays().stream()
                .map(replay -> new Reply.Replay(replay.from(), replay.to(), new long[0], null))
                .toList();
        return new Reply.Data(
            header,
            blocks,
            new Reply.Changes(
                blank, changes.nameTable(), changes.recordsFrom(), changes.records()));
      }
    };
  }

  /** The primary commits without the holders of read leases. */
  static PlantedBug commitWithoutHolders() {
    return new PlantedBug() {
      @Override
      void onServing(Pool pool) {
        pool.commits().waitForReaders(_ -> Long.MAX_VALUE);
      }
    };
  }

  /** A holder confirms its notices, and reads their keys all the same. */
  static PlantedBug readUnderNotice() {
    return rewritingGrants(
        g -> new Reply.ReadLeaseGrant(g.epoch(), g.leaseNanos(), g.from(), List.of(), g.recent()));
  }

  /** A holder finds its lease good after every read, however late that is. */
  static PlantedBug noCheckOfTheLease() {
    return rewritingGrants(
        g ->
            new Reply.ReadLeaseGrant(
                g.epoch(),
                g.leaseNanos() == 0 ? 0 : Signal.FOREVER,
                g.from(),
                g.notices(),
                g.recent()));
  }

  private static PlantedBug rewritingGrants(UnaryOperator<Reply.ReadLeaseGrant> rewrite) {
    return new PlantedBug() {
      @Override
      Reply call(Fabric fabric, Request request, long patienceNanos) throws IOException {
        Reply reply = fabric.call(request, patienceNanos);
        return reply instanceof Reply.ReadLeaseGrant grant ? rewrite.apply(grant) : reply;
      }
    };
  }

  /** A back-end that starts takes its lock for a lease older than it is, and so does not wait. */
  static PlantedBug noWaitForOldLeases() {
    return new PlantedBug() {
      @Override
      Host hostOf(SimProcess process, long leaseNanos) {
        long[] error = {leaseNanos};
        InvocationHandler early =
            (_, method, arguments) -> {
              Object result = method.invoke(process, arguments);
              if (method.getName().equals("nanoTime")) {
                result = (long) result - error[0];
                error[0] = 0;
              }
              return result;
            };
        return (Host)
            Proxy.newProxyInstance(Host.class.getClassLoader(), new Class<?>[] {Host.class}, early);
      }
    };
  }

  /** Every try of an append looks like a new one. */
  static PlantedBug noDuplicateCheck() {
    return new PlantedBug() {
      private long sequence;

      @Override
      Reply call(Fabric fabric, Request request, long patienceNanos) throws IOException {
        return fabric.call(
            request instanceof Request.Append append ? renumber(append) : request, patienceNanos);
      }

      private Request renumber(Request.Append append) {
        return new Request.Append(
            ++sequence,
            Request.Append.FIRST_TRY,
            append.payload(),
            append.space(),
            append.onlyFrees(),
            append.written(),
            append.condition(),
            append.ifRefused());
      }
    };
  }

  /**
   * A primary takes each record for replicated as soon as it has sent it. The checks before a
   * takeover are left out, or they would hide the loss behind a partition that stays down.
   */
  static PlantedBug earlyAcknowledgement() {
    return new Unchecked() {
      @Override
      Message forgeAnswerTo(Message sent) {
        return sent instanceof Message.Batch batch && !batch.records().isEmpty()
            ? new Message.Ack(batch.records().getLast().end(), false)
            : null;
      }
    };
  }

  /** A copy that starts trusts its own directory. */
  static PlantedBug trustInOwnDirectory() {
    return new Unchecked();
  }

  /** No lease has a commit mark, and to a node every other copy seems to be an empty one. */
  private static class Unchecked extends PlantedBug {
    @Override
    MetadataStore.Write replaceWrite(MetadataStore.Write write) {
      if (!write.path().contains("/leases/")) {
        return write;
      }
      Decoder fields = Envelope.open(write.value(), write.path());
      byte[] unmarked = fields.getRaw(Integer.BYTES + Long.BYTES + 1);
      byte[] value = Envelope.seal(1, out -> out.putRaw(unmarked, 0, unmarked.length));
      return new MetadataStore.Write(write.path(), write.version(), value);
    }

    @Override
    Message replaceAnswer(Message answer) {
      if (!(answer instanceof Message.Report r)) {
        return answer;
      }
      List<CopyReport> blank =
          r.copies().stream()
              .map(
                  c ->
                      new CopyReport(
                          c.partition(), c.role(), "", null, c.usage(), c.level(), c.service()))
              .toList();
      return new Message.Report(r.process(), r.cluster(), blank, r.release(), 0);
    }
  }

  /** A node hears no clock but its own and ZooKeeper's, which always seems to agree with that. */
  static PlantedBug trustInOwnClock() {
    return new PlantedBug() {
      @Override
      Message replaceAnswer(Message answer) {
        return answer instanceof Message.Welcome
            ? new Message.Welcome(Message.Welcome.NO_CLOCK)
            : answer;
      }

      @Override
      Machine clockOfZooKeeper(Machine zooKeeper, Machine caller) {
        return caller;
      }
    };
  }

  final Fabric wrap(Fabric fabric) {
    return new Fabric() {
      @Override
      public Reply call(Request request, long patienceNanos) throws IOException {
        return PlantedBug.this.call(fabric, request, patienceNanos);
      }

      @Override
      public void close() {
        fabric.close();
      }
    };
  }
}
