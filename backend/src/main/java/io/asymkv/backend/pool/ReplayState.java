package io.asymkv.backend.pool;

import io.asymkv.fabric.Reply.Replay;
import java.util.List;

/**
 * The data area between two replays.
 *
 * @param next the mem-log position of the next record to replay
 * @param recentReplays the last replays, oldest first
 */
public record ReplayState(DataState dataState, long next, List<Replay> recentReplays) {}
