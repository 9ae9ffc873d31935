package io.asymkv.gateway.worker;

import io.asymkv.gateway.command.Call;
import java.util.List;

/**
 * Calls of one connection for one partition, in their order.
 *
 * @param onReturn runs on any thread once the first of them, and perhaps all, are answered. The
 *     others are the connection's to hand in again.
 */
public record Job(List<Call> calls, Runnable onReturn) {}
