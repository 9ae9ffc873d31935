package io.asymkv.host;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.lang.foreign.MemorySegment;
import org.junit.jupiter.api.Test;

class SharedArenaTest {
  private final SharedArena memory = new SharedArena();
  private final MemorySegment.Scope scope = memory.arena().scope();

  @Test
  void closingFreesMemoryThatNobodyUses() {
    memory.enter();
    memory.leave();
    assertThat(scope.isAlive()).isTrue();
    memory.close();
    assertThat(scope.isAlive()).isFalse();
  }

  @Test
  void afterClosingNobodyEntersAndTheLastToLeaveFreesTheMemory() {
    memory.enter();
    memory.enter();
    memory.close();
    memory.close();
    assertThatIllegalStateException().isThrownBy(memory::enter);
    memory.leave();
    assertThat(scope.isAlive()).isTrue();
    memory.leave();
    assertThat(scope.isAlive()).isFalse();
  }
}
