# Curb's settings. docs/helm.md explains them by task; values.schema.json checks them.

nameOverride: ""
fullnameOverride: ""

# Every container runs this one image. Build it from the Dockerfile, and push it to your registry.
image:
  repository: curb
  tag: ""  # the chart's appVersion
  pullPolicy: IfNotPresent
imagePullSecrets: []

# A number, or per-symbol. Changing it on an upgrade moves the books, and loses nothing.
shards: 2
# Feed handlers. Each serves a share of the shards.
feeds: 1
# Symbols that get a shard to themselves.
pins: []
# open: a core session that never ends. wall: exchange hours. commands: time comes from each `t`.
# A cluster keeps the clock that it was installed with.
clock: open

# The fields of a `symbol` command. Quote names such as "ON" and "Y", which YAML reads as booleans.
symbols:
  - {sym: ABC, prev_close: "10.00"}
  - {sym: PILOT, prev_close: "4.50", group: g3}
# The text of a published symbol list, in place of `symbols`: --set-file symbolsFile=otherlisted.txt
symbolsFile: ""
# The rulebook of each symbol that names none: a built-in one, or a key of `rulebooks`.
rulebook: american
# Your own rulebooks: a name, and its TOML.
rulebooks: {}

# `curb up`: it supervises the actors, writes the archive, and serves metrics and the live page.
exchange:
  service:
    type: ClusterIP
    port: 8080
    annotations: {}
  persistence:
    size: 20Gi
    storageClass: ""
  resources:
    requests: {cpu: 250m, memory: 768Mi}
    limits: {memory: 2Gi}
  nodeSelector: {}
  tolerations: []
  affinity: {}

ray:
  # Have the KubeRay operator, which you install apart, run the head and the workers.
  kuberay: false
  # A Secret of yours with the key auth_token. If empty, the chart makes one and keeps it.
  existingSecret: ""
  head:
    resources:
      requests: {cpu: 250m, memory: 768Mi}
      limits: {memory: 2Gi}
    nodeSelector: {}
    tolerations: []
    affinity: {}
  workers:
    replicas: 2
    # Shards are placed once so many workers are up, which spreads them. 0 is all of them.
    waitFor: 0
    # What each worker offers to Ray. A busy shard uses one core.
    cpus: 2
    resources:
      requests: {cpu: "1", memory: 1Gi}
      limits: {memory: 4Gi}
    nodeSelector: {}
    tolerations: []
    affinity: {}

redis:
  # The shards are spread over the servers. Choose the number before you install.
  servers: 1
  # Servers of your own, in place of the chart's: redis://HOST:PORT or rediss://, with no password.
  urls: []
  # A Secret of yours with the key password. If empty, the chart makes one and keeps it.
  existingSecret: ""
  # A Secret with the key ca.crt, for rediss:// servers under your own authority.
  caSecret: ""
  # always: on disk before any answer. everysec: faster, and a crash can lose the last seconds.
  fsync: always
  persistence:
    size: 10Gi
    storageClass: ""
  resources:
    requests: {cpu: 500m, memory: 512Mi}
    limits: {memory: 4Gi}
  nodeSelector: {}
  tolerations: []
  affinity: {}

# The FIX 4.2 gateway. It runs in the exchange's pod, if there is a firm.
fix:
  # Each firm's SenderCompID and its settings, such as ABCD: {cancel_on_disconnect: day}
  firms: {}
  # A Secret of yours that holds each firm's password under the firm's name.
  passwordsSecret: ""
  # A kubernetes.io/tls Secret. With it, the gateway speaks TLS only.
  tlsSecret: ""
  compId: CURB
  service:
    type: ClusterIP
    port: 9878
    annotations: {}

monitoring:
  # Export only so many of the busiest symbols; 0 is all. A symbol takes 12 series.
  symbols: 0
  # The next two need the Prometheus operator. kube-prometheus-stack picks only objects
  # labelled `release: <its release's name>`.
  serviceMonitor:
    enabled: false
    interval: 15s
    labels: {}
  prometheusRule:
    enabled: false
    labels: {}
    # Where you publish docs/alerts.md: each alert links to its entry.
    runbookUrl: docs/alerts.md
  # ConfigMaps for Grafana's dashboard sidecar.
  dashboards:
    enabled: false
    labels: {grafana_dashboard: "1"}
    annotations: {}

# A Job that runs `curb load` against this release. The symbols that it lists stay listed.
load:
  enabled: false
  symbols: 1000
  rate: 5000  # commands a second, or max
  seconds: 60
  maxP99Ms: 0  # fail the Job above this; 0 is no limit
  resources:
    requests: {cpu: "1", memory: 512Mi}
    limits: {memory: 2Gi}
  nodeSelector: {}
  tolerations: []
  affinity: {}

# Ray's ports are open to Ray's pods alone. Each list below adds NetworkPolicy peers.
networkPolicy:
  enabled: true
  # Metrics and the live page, which have no password: pods of any namespace.
  http:
    - namespaceSelector: {}
  # The gateway: pods of any namespace. Add an ipBlock for firms outside Kubernetes.
  fix:
    - namespaceSelector: {}
  # Redis, for the Python client and `curb send`: pods of this namespace that have this label.
  redis:
    - podSelector:
        matchLabels: {curb-client: "true"}

podDisruptionBudget:
  enabled: true
  # For each part. 0 holds a node's drain until you delete Curb's pods yourself.
  maxUnavailable: 1

podLabels: {}
podAnnotations: {}
priorityClassName: ""
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
