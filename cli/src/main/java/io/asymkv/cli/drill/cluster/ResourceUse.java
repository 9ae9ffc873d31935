package io.asymkv.cli.drill.cluster;

import io.asymkv.cli.child.ProcessUsage;

/**
 * What a process holds at one time.
 *
 * @param pid tells whether two measurements are of the same process
 * @param poolBytes its files, with the logs
 */
public record ResourceUse(String name, long pid, ProcessUsage usage, long poolBytes) {}
