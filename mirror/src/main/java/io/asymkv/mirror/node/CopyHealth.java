package io.asymkv.mirror.node;

import io.asymkv.backend.primary.Primary;
import io.asymkv.mirror.lead.Leader;
import io.asymkv.mirror.protocol.CopyReport;
import org.jspecify.annotations.Nullable;

/**
 * All that a node's own monitor is told about one of its copies.
 *
 * @param roleChanges how often the copy has begun to lead or to follow, in this process
 * @param diverged whether it keeps committed records that its leader lacks
 * @param primary null unless it serves front-ends
 */
public record CopyHealth(
    CopyReport report,
    long roleChanges,
    boolean diverged,
    @Nullable Primary primary,
    Leader.Metrics metrics) {}
