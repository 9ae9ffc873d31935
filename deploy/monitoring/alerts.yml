# Prometheus alert rules. Scrape each cluster as one job, whose name begins with "asymkv".
groups:
  - name: asymkv
    rules:
      - alert: AsymKvDaemonDown
        expr: up{job=~"asymkv.*"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer. Read its log, and start it again."

      - alert: AsymKvNoWrites
        expr: max by (job, partition) (asymkv_writable) == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Partition {{ $labels.partition }} takes no writes. 'asymkv status' says why."

      - alert: AsymKvShortOfCopies
        expr: asymkv_copies_in_sync < asymkv_copies_wanted
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Partition {{ $labels.partition }} lacks a copy. Start its node, or use 'asymkv move'."

      - alert: AsymKvCopyDamaged
        expr: asymkv_damaged == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot mend partition {{ $labels.partition }}. Check its disk."

      - alert: AsymKvCopyDiverged
        expr: asymkv_diverged == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} keeps writes to partition {{ $labels.partition }} that the primary lacks. See 'asymkv status'."

      - alert: AsymKvClockWrong
        expr: abs(asymkv_clock_offset_seconds) > 5
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The clock of {{ $labels.instance }} disagrees with the cluster's. Correct it before a second one does."

      - alert: AsymKvPartitionTimeWrong
        expr: abs(asymkv_partition_clock_offset_seconds) > 5
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Keys of partition {{ $labels.partition }} expire at the wrong time. See 'A clock is wrong' in the runbook."

      - alert: AsymKvFrequentFailovers
        expr: max by (job, partition) (changes(asymkv_epoch[15m])) > 4
        labels: {severity: warning}
        annotations:
          summary: "Partition {{ $labels.partition }} keeps changing its primary. Look for pauses, or raise --lease."

      - alert: AsymKvPoolNearlyFull
        expr: asymkv_pool_used_bytes / asymkv_pool_limit_bytes > 0.85
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Partition {{ $labels.partition }} is nearly full on {{ $labels.instance }}. Delete data, or raise --max-size."

      - alert: AsymKvMirrorLagging
        expr: asymkv_mirror_lag_bytes > 16 * 1024 * 1024
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A mirror of partition {{ $labels.partition }} is not catching up. Check its disk and network."

      - alert: AsymKvFoldsLagging
        expr: asymkv_fold_lag_bytes > 16 * 1024 * 1024 and asymkv_primary == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Folds of partition {{ $labels.partition }} are behind, so writers will wait. Give the front-ends more cache or CPU."

      - alert: AsymKvReplayLagging
        expr: asymkv_replay_lag_bytes > 16 * 1024 * 1024
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is slow to replay partition {{ $labels.partition }}. Check its disk and memory."

      - alert: AsymKvSlowCommits
        expr: histogram_quantile(0.99, rate(asymkv_commit_latency_seconds_bucket[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Commits of partition {{ $labels.partition }} are slow. Check the disks of all its copies."

      - alert: AsymKvConnectionsRefused
        expr: rate(asymkv_connections_refused_total[5m]) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps refusing callers. One may have the wrong secret; --verbose logs who."
