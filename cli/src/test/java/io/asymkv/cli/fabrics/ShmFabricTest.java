package io.asymkv.cli.fabrics;

import static io.asymkv.cli.fabrics.Caller.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.IncompatibleException;
import io.asymkv.backend.medium.MappedMedium;
import io.asymkv.backend.medium.Media;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.Pool;
import io.asymkv.fabric.Pipe;
import io.asymkv.fabric.PublishedHeader;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.RequestCodec;
import io.asymkv.fabric.Transport;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.host.Host;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class ShmFabricTest extends OneSidedContract {
  /** Enough for some to come in the middle of an access to shared memory. */
  private static final int CLOSINGS = 200;

  @Override
  String fabric() {
    return "shm";
  }

  @Test
  void aBackEndOnAnotherHostIsAnErrorThatNamesTheRemedy() throws IOException {
    try (ByHand control =
        new ByHand(backend.address(), "shm", 1) {
          @Override
          public Decoder ask(byte[] message, long patienceNanos) throws IOException {
            Decoder real = super.ask(message, patienceNanos);
            Encoder elsewhere = new Encoder(64).putText(real.getText() + "-elsewhere");
            byte[] rest = real.getRaw(real.remaining());
            return new Decoder(elsewhere.putRaw(rest, 0, rest.length).finish());
          }
        }) {
      assertThatThrownBy(() -> control.attach(PATIENCE))
          .isInstanceOf(IncompatibleException.class)
          .hasMessageContainingAll("shares no memory", "No such file", "one host", "fabric=tcp");
    }
  }

  @Test
  void theRingsLeaveNoFileAndSenselessCountersEndTheirConnection() throws IOException {
    Caller bystander = caller(2);
    try (ByHand control = new ByHand(backend.address(), "shm", 1)) {
      Path rings = Path.of(control.ask(new byte[0], PATIENCE).getText());
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(rings)))
          .isEqualTo("rw-------");
      try (FileChannel file = FileChannel.open(rings, StandardOpenOption.WRITE);
          Pipe pipe = control.attach(PATIENCE)) {
        pipe.send(RequestCodec.encode(1, new Request.Stamp(0)), PATIENCE);
        pipe.receive(1024, PATIENCE, PATIENCE);
        assertThat(rings).doesNotExist();

        // The count of bytes that the front-end has read.
        file.write(ByteBuffer.wrap(Caller.filled(0x55), 0, Long.BYTES), 64);
        pipe.send(RequestCodec.encode(2, new Request.Stamp(0)), PATIENCE);
        assertThatThrownBy(() -> pipe.receive(1024, PATIENCE, PATIENCE))
            .isInstanceOf(EOFException.class);
      }
    }
    bystander.append(1, new byte[8]);
  }

  /** As when a front-end hears of a new primary while a caller still waits for the old one. */
  @Test
  void closingInterruptsNoThreadThatMakesCalls() throws IOException {
    for (int client = 1; client <= CLOSINGS; client++) {
      Caller caller = caller(client);
      assertClosingInterruptsNobody(
          () -> caller.fabric.call(new Request.Stamp(0), PATIENCE), caller::close);
    }
  }

  @Test
  void closingInterruptsNoThreadThatReadsThePool() throws IOException {
    Caller owner = caller(0x1000).locked();
    long[] blocks = owner.claim(4);
    owner.fill(7, blocks);
    Request.Read read = owner.currentRead(false, blocks);
    for (int client = 1; client <= CLOSINGS; client++) {
      try (ByHand control = new ByHand(backend.address(), "shm", client)) {
        Transport.ClientEnd attachment = control.attach(PATIENCE);
        assertClosingInterruptsNobody(() -> attachment.read(read, PATIENCE), attachment::close);
      }
    }
  }

  /** Closes a connection while another thread uses it, again and again until that fails. */
  private static void assertClosingInterruptsNobody(ThrowingCallable use, Runnable close) {
    CompletableFuture<Void> inUse = new CompletableFuture<>();
    ThrowingCallable useForever =
        () -> {
          while (true) {
            use.call();
            inUse.complete(null);
          }
        };
    CompletableFuture<Boolean> interrupted =
        inBackground(
            () -> {
              assertThatThrownBy(useForever).isInstanceOf(IOException.class);
              return Thread.interrupted();
            });
    CompletableFuture.anyOf(inUse, interrupted).join();
    assertThat(inUse).isDone();
    close.run();
    assertThat(interrupted.join()).as("the thread was interrupted").isFalse();
  }

  @Test
  void openingAPoolTakesDownTheBulletinOfAPrimaryThatDied() throws IOException {
    Request.Read read = caller(1).currentRead(false);
    Path crashed = Files.createDirectory(directory.resolve("crashed"));
    try (Stream<Path> files = Files.list(directory.resolve("pool"))) {
      for (Path file : files.filter(file -> !file.endsWith("lock")).toList()) {
        Files.copy(file, crashed.resolve(file.getFileName()));
      }
    }
    Media media = SmallBackend.media(crashed);
    MemorySegment data = ((MappedMedium) media.data()).from(0);
    assertThat(PublishedHeader.load(data, PublishedHeader.OFFSET).answers(read)).isTrue();
    try (Pool _ = Pool.open(Host.SYSTEM, media, DataGrowth.LARGEST_LIMIT_BYTES)) {
      assertThat(PublishedHeader.load(data, PublishedHeader.OFFSET)).isNull();
    }
  }
}
