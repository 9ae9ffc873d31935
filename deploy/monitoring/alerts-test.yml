# promtool test rules alerts-test.yml
rule_files: [alerts.yml]
tests:
  # A primary dies at minute 10, and nobody takes over until minute 20. Then a copy is missing.
  - interval: 1m
    input_series:
      - {series: 'asymkv_writable{job="asymkv", instance="n1", partition="0"}', values: 1x9 stale}
      - {series: 'asymkv_writable{job="asymkv", instance="n2", partition="0"}', values: 0x19 1x10}
      - {series: 'asymkv_copies_in_sync{job="asymkv", instance="n2", partition="0"}', values: 0x19 2x10}
      - {series: 'asymkv_copies_wanted{job="asymkv", instance="n2", partition="0"}', values: 0x19 3x10}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS)
        eval_time: 9m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 12m
        exp_samples: [{labels: '{alertname="AsymKvNoWrites"}', value: 1}]
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 27m
        exp_samples: [{labels: '{alertname="AsymKvShortOfCopies"}', value: 1}]

  # From minute 5 on, the clock of n2 is a day behind.
  - interval: 1m
    input_series:
      - {series: 'asymkv_clock_offset_seconds{job="asymkv", instance="n1"}', values: 0.2x10}
      - {series: 'asymkv_clock_offset_seconds{job="asymkv", instance="n2"}', values: 0x4 -86400x5}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS)
        eval_time: 4m
        exp_samples: []
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 7m
        exp_samples: [{labels: '{alertname="AsymKvClockWrong", instance="n2"}', value: 1}]
