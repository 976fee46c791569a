# Cases for `promtool test rules`. Each shows an alert quiet, then firing, beside a healthy twin.
rule_files: [../../../helm/files/alerts.yaml]
evaluation_interval: 30s
tests:
  - name: the exporter stops answering, then its target disappears
    interval: 1m
    input_series:
      - {series: 'up{job="curb",instance="a"}', values: 1x4 0x4 stale}
    alert_rule_test:
      - {alertname: CurbDown, eval_time: 5m}
      - alertname: CurbDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, job: curb, instance: a}
            exp_annotations: &down
              summary: Prometheus cannot scrape Curb, so no other alert can fire.
              runbook_url: docs/alerts.md#curbdown
      - alertname: CurbDown
        eval_time: 12m
        exp_alerts:
          - {exp_labels: {severity: critical, job: curb}, exp_annotations: *down}

  - name: one start takes two minutes, and the next never ends
    interval: 1m
    input_series:
      - {series: 'curb_ready{job="curb"}', values: 0 0 1x7 0x9}
    alert_rule_test:
      - {alertname: CurbNotReady, eval_time: 14m}
      - alertname: CurbNotReady
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical, job: curb}
            exp_annotations:
              summary: Curb is not ready, and its /readyz says why.
              runbook_url: docs/alerts.md#curbnotready

  - name: a shard and a feed handler die, and then Redis, which explains both
    interval: 1m
    input_series:
      - {series: 'curb_redis_up{job="curb",redis="0"}', values: 1x9 0x4}
      - {series: 'curb_shard_up{job="curb",shard="0"}', values: 1x9 0x4}
      - {series: 'curb_shard_up{job="curb",shard="1"}', values: 1x4 0x9}
      - {series: 'curb_feed_up{job="curb",feed="0"}', values: 1x4 0x9}
    alert_rule_test:
      - {alertname: CurbShardDown, eval_time: 5m}
      - {alertname: CurbFeedDown, eval_time: 5m}
      - {alertname: CurbRedisDown, eval_time: 6m}
      - alertname: CurbShardDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, job: curb, shard: "1"}
            exp_annotations:
              summary: Shard 1 is down, and its symbols do not trade.
              runbook_url: docs/alerts.md#curbsharddown
      - alertname: CurbFeedDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, job: curb, feed: "0"}
            exp_annotations:
              summary: Feed handler 0 is down, and quotes do not reach its books.
              runbook_url: docs/alerts.md#curbfeeddown
      - {alertname: CurbShardDown, eval_time: 12m}
      - {alertname: CurbFeedDown, eval_time: 12m}
      - alertname: CurbRedisDown
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: critical, job: curb, redis: "0"}
            exp_annotations:
              summary: Redis server 0 does not answer.
              runbook_url: docs/alerts.md#curbredisdown

  - name: the disk fills, so the archive stops and Redis grows
    interval: 1m
    input_series:
      - {series: 'curb_refusing_commands{job="curb"}', values: 0x4 1x10}
      - {series: 'curb_redis_memory_bytes{job="curb",redis="0"}', values: 100000000x4 3221225472x10}
    alert_rule_test:
      - {alertname: CurbRefusingCommands, eval_time: 4m}
      - {alertname: CurbRedisMemoryHigh, eval_time: 9m}
      - alertname: CurbRefusingCommands
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, job: curb}
            exp_annotations:
              summary: The cluster cannot store commands, and refuses them.
              runbook_url: docs/alerts.md#curbrefusingcommands
      - alertname: CurbRedisMemoryHigh
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, job: curb, redis: "0"}
            exp_annotations:
              summary: Redis server 0 holds 3GiB.
              runbook_url: docs/alerts.md#curbredismemoryhigh

  - name: one shard restarts once, and the other every minute
    interval: 1m
    input_series:
      - {series: 'curb_shard_restarts_total{job="curb",shard="0"}', values: 7x19 8x10}
      - {series: 'curb_shard_restarts_total{job="curb",shard="1"}', values: 0x19 1+1x10}
    alert_rule_test:
      - {alertname: CurbShardRestarting, eval_time: 21m}
      - alertname: CurbShardRestarting
        eval_time: 24m
        exp_alerts:
          - exp_labels: {severity: warning, job: curb, shard: "1"}
            exp_annotations:
              summary: Shard 1 keeps restarting.
              runbook_url: docs/alerts.md#curbshardrestarting

  - name: one command in fifty is slow on one shard, and an idle shard has no percentile
    interval: 1m
    input_series:
      - {series: 'curb_shard_latency_seconds_bucket{job="curb",shard="0",le="0.05"}', values: 0+980x10}
      - {series: 'curb_shard_latency_seconds_bucket{job="curb",shard="0",le="0.1"}', values: 0+1000x10}
      - {series: 'curb_shard_latency_seconds_bucket{job="curb",shard="0",le="+Inf"}', values: 0+1000x10}
      - {series: 'curb_shard_latency_seconds_bucket{job="curb",shard="1",le="0.05"}', values: 0+995x10}
      - {series: 'curb_shard_latency_seconds_bucket{job="curb",shard="1",le="+Inf"}', values: 0+1000x10}
      - {series: 'curb_shard_latency_seconds_bucket{job="curb",shard="2",le="0.05"}', values: 5x10}
      - {series: 'curb_shard_latency_seconds_bucket{job="curb",shard="2",le="+Inf"}', values: 9x10}
    alert_rule_test:
      - {alertname: CurbShardSlow, eval_time: 5m}
      - alertname: CurbShardSlow
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: warning, job: curb, shard: "0"}
            exp_annotations:
              summary: Shard 0 has a p99 latency of 75ms.
              runbook_url: docs/alerts.md#curbshardslow

  - name: a burst passes, and a backlog stays
    interval: 1m
    input_series:
      - {series: 'curb_shard_lag_commands{job="curb",shard="0"}', values: 0 90000 0x5}
      - {series: 'curb_shard_lag_commands{job="curb",shard="1"}', values: 0 50000x6}
      - {series: 'curb_feed_lag_commands{job="curb",feed="0"}', values: 0 20000x6}
    alert_rule_test:
      - {alertname: CurbShardLagging, eval_time: 2m}
      - {alertname: CurbFeedLagging, eval_time: 2m}
      - alertname: CurbShardLagging
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, job: curb, shard: "1"}
            exp_annotations:
              summary: Shard 1 is 50k commands behind its journal.
              runbook_url: docs/alerts.md#curbshardlagging
      - alertname: CurbFeedLagging
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, job: curb, feed: "0"}
            exp_annotations:
              summary: Feed handler 0 is 20k commands behind.
              runbook_url: docs/alerts.md#curbfeedlagging

  - name: an idle shard needs no snapshot, and a busy one does
    interval: 1m
    input_series:
      - {series: 'curb_shard_snapshot_age_seconds{job="curb",shard="0"}', values: 0+60x25}
      - {series: 'curb_shard_snapshot_age_seconds{job="curb",shard="1"}', values: 0+60x25}
      - {series: 'curb_shard_commands_total{job="curb",shard="0"}', values: 500x25}
      - {series: 'curb_shard_commands_total{job="curb",shard="1"}', values: 0+60000x25}
    alert_rule_test:
      - {alertname: CurbSnapshotOld, eval_time: 20m}
      - alertname: CurbSnapshotOld
        eval_time: 22m
        exp_alerts:
          - exp_labels: {severity: warning, job: curb, shard: "1"}
            exp_annotations:
              summary: Shard 1 is at work, but takes no snapshots.
              runbook_url: docs/alerts.md#curbsnapshotold

  - name: a busy feed falls silent before the close, beside one that never had data
    interval: 1m
    input_series:
      - {series: 'curb_feed_commands_total{job="curb",feed="0"}', values: 0+60000x10 600000x10}
      - {series: 'curb_feed_idle_seconds{job="curb",feed="0"}', values: 0x10 60+60x10}
      - {series: 'curb_feed_commands_total{job="curb",feed="1"}', values: 2x21}
      - {series: 'curb_feed_idle_seconds{job="curb",feed="1"}', values: 0+60x21}
      - {series: 'curb_shard_symbols{job="curb",shard="0",state="core"}', values: 9x15 0x5}
    alert_rule_test:
      - {alertname: CurbFeedStale, eval_time: 12m}
      - alertname: CurbFeedStale
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: warning, job: curb, feed: "0"}
            exp_annotations:
              summary: Feed handler 0 has had nothing for 3m 0s.
              runbook_url: docs/alerts.md#curbfeedstale
      - {alertname: CurbFeedStale, eval_time: 17m}

  - name: two reasons add up to half of one shard's commands
    interval: 1m
    input_series:
      - {series: 'curb_shard_commands_total{job="curb",shard="0"}', values: 0+6000x15}
      - {series: 'curb_shard_rejects_total{job="curb",shard="0",reason="bad_price"}', values: 0+1500x15}
      - {series: 'curb_shard_rejects_total{job="curb",shard="0",reason="halted"}', values: 0+1500x15}
      - {series: 'curb_shard_commands_total{job="curb",shard="1"}', values: 0+6000x15}
      - {series: 'curb_shard_rejects_total{job="curb",shard="1",reason="halted"}', values: 0+60x15}
    alert_rule_test:
      - {alertname: CurbManyRejects, eval_time: 10m}
      - alertname: CurbManyRejects
        eval_time: 14m
        exp_alerts:
          - exp_labels: {severity: warning, job: curb, shard: "0"}
            exp_annotations:
              summary: Shard 0 rejects 50% of its commands.
              runbook_url: docs/alerts.md#curbmanyrejects

  - name: a pause ends, and a halt lasts
    interval: 1m
    input_series:
      - {series: 'curb_shard_symbols{job="curb",shard="0",state="paused"}', values: 1x9 0x30}
      - {series: 'curb_shard_symbols{job="curb",shard="1",state="halted"}', values: 0x14 2x25}
      - {series: 'curb_shard_symbols{job="curb",shard="1",state="core"}', values: 500x40}
    alert_rule_test:
      - {alertname: CurbSymbolHalted, eval_time: 30m}
      - alertname: CurbSymbolHalted
        eval_time: 36m
        exp_alerts:
          - exp_labels: {severity: info, job: curb}
            exp_annotations:
              summary: "Symbols halted or paused: 2."
              runbook_url: docs/alerts.md#curbsymbolhalted
