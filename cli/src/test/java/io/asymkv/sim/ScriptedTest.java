package io.asymkv.sim;

import static io.asymkv.sim.Simulation.SECOND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.OutcomeUnknownException;
import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.UnavailableException;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.frontend.sdk.Client;
import java.io.IOException;
import java.time.Duration;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** What seeds have found, as scripts that do not depend on luck. */
@ExtendWith(Interleaved.class)
class ScriptedTest {
  private final Simulation sim = new Simulation(1);
  private boolean losesAcknowledgements;

  @Test
  void anExclusiveFrontEndDoesNotMissItsOwnNewTableThatOthersSee() {
    withTwoFrontEnds(
        (exclusive, other) -> {
          losesAcknowledgements = true;
          assertThatThrownBy(() -> exclusive.table("new"))
              .isInstanceOf(OutcomeUnknownException.class);
          assertThat(other.findTable("new")).isPresent();
          assertThatThrownBy(() -> exclusive.findTable("new"))
              .isInstanceOf(UnavailableException.class);
        });
  }

  @Test
  void anExclusiveFrontEndDoesNotReadATableThatOthersSeeItHasDropped() {
    withTwoFrontEnds(
        (exclusive, other) -> {
          Table table = exclusive.table("old");
          losesAcknowledgements = true;
          assertThatThrownBy(() -> exclusive.dropTable("old"))
              .isInstanceOf(OutcomeUnknownException.class);
          assertThat(other.findTable("old")).isEmpty();
          assertThatThrownBy(() -> table.get(new byte[0])).isInstanceOf(UnavailableException.class);
        });
  }

  private void withTwoFrontEnds(BiConsumer<Store, Store> script) {
    PlantedBug plant =
        new PlantedBug() {
          @Override
          Reply call(Fabric fabric, Request request, long patienceNanos) throws IOException {
            Reply reply = fabric.call(request, patienceNanos);
            if (losesAcknowledgements && reply instanceof Reply.Appended) {
              throw new IOException("the reply is lost");
            }
            return reply;
          }
        };
    Deployment deployment =
        new LoneDeployment(
            new Deployment.Setting(sim, new Network(sim, SECOND), Sizes.draw(sim), SECOND, plant));
    sim.run(
        () -> {
          deployment.start(new Machine(sim, "operator").boot());
          Store first = connect(deployment);
          sim.await("it is exclusive", 10 * SECOND, () -> first.statistics().isExclusive());
          script.accept(first, connect(deployment));
        });
  }

  private Store connect(Deployment deployment) {
    SimProcess process = new Machine(sim, "front-end").boot();
    return new Client(process, deployment.routes(process), 1 << 20, Duration.ofSeconds(2));
  }
}
