{{- define "curb.redis.container" -}}
args:
  - store
  - --data=/data/redis
  - --host=0.0.0.0
  - --port=6379
  - --fsync={{ .Values.redis.fsync }}
ports:
  - {name: redis, containerPort: 6379}
{{- /* It listens while it loads its file, and answers only after. */}}
{{ include "curb.probes" (list "exec: {command: [curb, store, --check, '--redis=redis://127.0.0.1:6379']}" "tcpSocket: {port: redis}") }}
{{- end }}

{{- if not .Values.redis.urls }}
{{- $who := list . "redis" -}}
apiVersion: v1
kind: Service
metadata:
  {{- include "curb.metadata" $who | nindent 2 }}
spec:
  selector:
    {{- include "curb.selector" $who | nindent 4 }}
  ports:
    - {name: redis, port: 6379}
  clusterIP: None
  # Clients retry by themselves, and a name that comes and goes would only slow them.
  publishNotReadyAddresses: true
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "curb.metadata" $who | nindent 2 }}
spec:
  replicas: {{ .Values.redis.servers }}
  serviceName: {{ include "curb.fullname" . }}-redis
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      {{- include "curb.selector" $who | nindent 6 }}
  template:
    {{- include "curb.pod" (dict
      "root" . "component" "redis" "values" .Values.redis "data" true
      "container" (include "curb.redis.container" .)
    ) | nindent 4 }}
  volumeClaimTemplates:
    {{- include "curb.dataClaim" .Values.redis.persistence | nindent 4 }}
{{- end }}
