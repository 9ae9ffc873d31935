package io.asymkv.mirror.node;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.mirror.node.RoleEvent.Role;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The decisions of n2, whose leader n1 has a lease of two seconds. */
class RoleMachineTest {
  private static final long LEASE = SECONDS.toNanos(2);
  private static final CopyId N1 = new CopyId("n1", 1, false);
  private static final CopyId N2 = new CopyId("n2", 2, false);

  private final RoleMachine machine = new RoleMachine("n2", false, 0);
  private PartitionRecord record =
      PartitionRecord.first(List.of("n1", "n2")).ledBy(N1).withInSync(List.of(N1, N2));
  private boolean released;
  private int renewals;
  private long now;

  private RoleAction look() {
    LeaseRecord lease = new LeaseRecord(record.epoch(), LEASE, released, CommitMark.NONE);
    return look(
        new RoleEvent.Records(new Versioned<>(record, 0), new Versioned<>(lease, renewals)));
  }

  private RoleAction look(RoleEvent.Records records) {
    machine.on(new RoleEvent.LookBegan(), now);
    return observe(records);
  }

  private RoleAction observe(RoleEvent.Records records) {
    RoleEvent.PoolFacts pool = new RoleEvent.PoolFacts(N2, 1, true, false, 1, false);
    return machine.on(
        new RoleEvent.Observed(records, pool, false, 1, RoleEvent.RoleFacts.NONE), now);
  }

  private void become(Role role) {
    machine.on(new RoleEvent.Finished(role, 0), now);
  }

  @BeforeEach
  void follow() {
    assertThat(look()).isInstanceOf(RoleAction.Follow.class);
    become(new Role.Following(1));
  }

  @Test
  void aMirrorTakesOverOnlyOnceTheLeaseHasStoodStillForItsLength() {
    now += LEASE - 1;
    renewals++;
    assertThat(look()).isNull();

    now += LEASE - 1;
    assertThat(look()).isNull();
    assertThat(machine.lookAt()).isEqualTo(now + 1);

    now++;
    assertThat(look()).isInstanceOf(RoleAction.TakeOver.class);
  }

  @Test
  void theWaitStartsOverAfterZooKeeperWasAway() {
    now += 10 * LEASE;
    assertThat(look(null)).isNull();

    assertThat(look()).isNull();
    now += LEASE;
    assertThat(look()).isInstanceOf(RoleAction.TakeOver.class);
  }

  @Test
  void aReleasedLeaseIsTakenAtOnceButNeverByACopyThatIsOutOfSync() {
    released = true;
    record = record.withInSync(List.of(N1));
    assertThat(look()).isNull();

    record = record.withInSync(List.of(N1, N2));
    assertThat(look()).isInstanceOf(RoleAction.TakeOver.class);
  }

  @Test
  void aLeaderWhoseActionHangsStillStopsServingWhenItIsDeposed() {
    record = record.ledBy(N2);
    become(new Role.Leading(2));
    assertThat(look()).isInstanceOf(RoleAction.Lead.class);
    assertThat(look()).as("a second action beside the first").isNull();

    record = record.ledBy(N1);
    assertThat(look()).isEqualTo(new RoleAction.StopServing());
  }

  @Test
  void aPoolThatIsSlowToFailItsRecoveryStillGetsItsFullCopy() {
    LeaseRecord lease = new LeaseRecord(1, LEASE, false, CommitMark.NONE);
    RoleEvent.Records records =
        new RoleEvent.Records(new Versioned<>(record, 0), new Versioned<>(lease, 0));
    RoleEvent damaged = new RoleEvent.Observed(records, null, true, 1, RoleEvent.RoleFacts.NONE);

    for (Class<?> expected : List.of(RoleAction.OpenPool.class, RoleAction.Follow.class)) {
      now += SECONDS.toNanos(10);
      machine.on(new RoleEvent.Failed(new Role.Waiting()), now);
      machine.on(new RoleEvent.LookBegan(), now);
      assertThat(machine.on(damaged, now)).isInstanceOf(expected);
    }
  }

  @Test
  void nothingRestsOnALookThatBeganDuringAnAction() {
    record = record.ledBy(N2);
    become(new Role.Leading(2));
    assertThat(look()).isInstanceOf(RoleAction.Lead.class);

    machine.on(new RoleEvent.LookBegan(), now);
    become(new Role.Leading(2));

    assertThat(observe(new RoleEvent.Records(new Versioned<>(record, 0), null))).isNull();
    assertThat(machine.lookAt()).isEqualTo(now);
  }
}
