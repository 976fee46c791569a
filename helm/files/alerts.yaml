# Prometheus alert rules for a cluster that is scraped as job="curb". The chart puts its own job
# in that place. docs/alerts.md says what to do about each.
groups:
  - name: curb
    rules:
      - alert: CurbDown
        expr: up{job="curb"} == 0 or absent(up{job="curb"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Prometheus cannot scrape Curb, so no other alert can fire.
          runbook_url: docs/alerts.md#curbdown

      - alert: CurbNotReady
        expr: curb_ready{job="curb"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Curb is not ready, and its /readyz says why.
          runbook_url: docs/alerts.md#curbnotready

      - alert: CurbRedisDown
        expr: curb_redis_up{job="curb"} == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: Redis server {{ $labels.redis }} does not answer.
          runbook_url: docs/alerts.md#curbredisdown

      - alert: CurbRefusingCommands
        expr: curb_refusing_commands{job="curb"} == 1
        labels: {severity: critical}
        annotations:
          summary: The cluster cannot store commands, and refuses them.
          runbook_url: docs/alerts.md#curbrefusingcommands

      - alert: CurbShardDown
        expr: curb_shard_up{job="curb"} == 0 unless on (job) curb_redis_up{job="curb"} == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: Shard {{ $labels.shard }} is down, and its symbols do not trade.
          runbook_url: docs/alerts.md#curbsharddown

      - alert: CurbShardRestarting
        expr: increase(curb_shard_restarts_total{job="curb"}[15m]) > 3
        labels: {severity: warning}
        annotations:
          summary: Shard {{ $labels.shard }} keeps restarting.
          runbook_url: docs/alerts.md#curbshardrestarting

      - alert: CurbShardSlow
        expr: histogram_quantile(0.99, rate(curb_shard_latency_seconds_bucket{job="curb"}[2m])) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Shard {{ $labels.shard }} has a p99 latency of {{ $value | humanizeDuration }}.
          runbook_url: docs/alerts.md#curbshardslow

      - alert: CurbShardLagging
        expr: curb_shard_lag_commands{job="curb"} > 10000
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Shard {{ $labels.shard }} is {{ $value | humanize }} commands behind its journal.
          runbook_url: docs/alerts.md#curbshardlagging

      - alert: CurbSnapshotOld
        expr: >-
          curb_shard_snapshot_age_seconds{job="curb"} > 900
          and increase(curb_shard_commands_total{job="curb"}[15m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Shard {{ $labels.shard }} is at work, but takes no snapshots.
          runbook_url: docs/alerts.md#curbsnapshotold

      - alert: CurbFeedDown
        expr: curb_feed_up{job="curb"} == 0 unless on (job) curb_redis_up{job="curb"} == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: Feed handler {{ $labels.feed }} is down, and quotes do not reach its books.
          runbook_url: docs/alerts.md#curbfeeddown

      - alert: CurbFeedLagging
        expr: curb_feed_lag_commands{job="curb"} > 10000
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Feed handler {{ $labels.feed }} is {{ $value | humanize }} commands behind.
          runbook_url: docs/alerts.md#curbfeedlagging

      # Only a feed that was busy, so that a cluster with no market data stays quiet.
      - alert: CurbFeedStale
        expr: >-
          curb_feed_idle_seconds{job="curb"} > 60
          and rate(curb_feed_commands_total{job="curb"}[30m]) > 1
          and on (job) curb_shard_symbols{job="curb",state="core"} > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Feed handler {{ $labels.feed }} has had nothing for {{ $value | humanizeDuration }}.
          runbook_url: docs/alerts.md#curbfeedstale

      - alert: CurbRedisMemoryHigh
        expr: curb_redis_memory_bytes{job="curb"} > 2 * 1024 ^ 3
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Redis server {{ $labels.redis }} holds {{ $value | humanize1024 }}B.
          runbook_url: docs/alerts.md#curbredismemoryhigh

      - alert: CurbManyRejects
        expr: >-
          sum without (reason) (rate(curb_shard_rejects_total{job="curb"}[5m]))
          / (rate(curb_shard_commands_total{job="curb"}[5m]) > 1) > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Shard {{ $labels.shard }} rejects {{ $value | humanizePercentage }} of its commands.
          runbook_url: docs/alerts.md#curbmanyrejects

      - alert: CurbSymbolHalted
        expr: sum without (shard, state) (curb_shard_symbols{job="curb",state=~"halted|paused"}) > 0
        for: 20m
        labels: {severity: info}
        annotations:
          summary: "Symbols halted or paused: {{ $value }}."
          runbook_url: docs/alerts.md#curbsymbolhalted
