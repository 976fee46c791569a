{{- /* A rulebook as Curb takes it, from (list $ "name"): a built-in name, or a mounted file. */}}
{{- define "curb.rulebook" -}}
{{- $builtIn := list "american" "american-no-instability" "american-2017" "arca" "arca-suspended" }}
{{- if hasKey (first .).Values.rulebooks (last .) -}}
/etc/curb/{{ last . }}.toml
{{- else if has (last .) $builtIn }}
{{- last . }}
{{- else }}
{{- fail (printf "the rulebook %q is neither a key of rulebooks nor one of %s" (last .) (join ", " $builtIn)) }}
{{- end }}
{{- end }}

{{- define "curb.exchange.files" -}}
{{- if .Values.symbolsFile }}
symbols.txt: {{ .Values.symbolsFile | toJson }}
{{- else }}
symbols.jsonl: |
  {{- range .Values.symbols }}
  {{- $rulebook := include "curb.rulebook" (list $ (.rulebook | default $.Values.rulebook)) }}
  {{ merge (dict "cmd" "symbol" "rulebook" $rulebook) . | toJson }}
  {{- end }}
{{- end }}
{{- range $name, $toml := .Values.rulebooks }}
{{ $name }}.toml: {{ toJson $toml }}
{{- end }}
{{- end }}

{{- define "curb.exchange.container" -}}
args:
  - up
  - --data=/data/curb
  - --ray={{ include "curb.rayAddress" . }}
  - --ray-host=$(POD_IP)
  {{- include "curb.redisArgs" . | trim | nindent 2 }}
  - --shards={{ .Values.shards }}
  - --feeds={{ .Values.feeds }}
  {{- range .Values.pins }}
  - {{ printf "--pin=%s" . | replace "$" "$$" | quote }}
  {{- end }}
  - --clock={{ .Values.clock }}
  {{- if .Values.symbolsFile }}
  - --symbols=/etc/curb/symbols.txt
  - --rulebook={{ include "curb.rulebook" (list . .Values.rulebook) }}
  {{- else if .Values.symbols }}
  - --symbols=/etc/curb/symbols.jsonl
  {{- end }}
  - --http-host=0.0.0.0
  - --http-port=8080
  - --metrics-symbols={{ int .Values.monitoring.symbols }}
ports:
  - {name: http, containerPort: 8080}
{{ include "curb.probes" (list "httpGet: {path: /readyz, port: http}" "httpGet: {path: /healthz, port: http}") }}
{{- end }}

{{- $who := list . "exchange" }}
{{- $name := printf "%s-exchange" (include "curb.fullname" .) }}
{{- $files := include "curb.exchange.files" . | trim -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "curb.metadata" $who | nindent 2 }}
data:
  {{- $files | nindent 2 }}
---
{{ include "curb.service" (list . "exchange" .Values.exchange.service "http") }}
  # The pod is not ready while a shard is down, which is just when its metrics are wanted.
  publishNotReadyAddresses: true
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "curb.metadata" $who | nindent 2 }}
spec:
  replicas: 1
  serviceName: {{ $name }}
  # So that an upgrade can replace a pod that never became ready.
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      {{- include "curb.selector" $who | nindent 6 }}
  template:
    {{- include "curb.pod" (dict
      "root" . "component" "exchange" "values" .Values.exchange "ray" true "data" true
      "container" (include "curb.exchange.container" .)
      "files" (dict "curb" (dict "configMap" (dict "name" $name))) "checksum" $files
      "annotations" (dict "prometheus.io/scrape" "true" "prometheus.io/port" "8080")
    ) | nindent 4 }}
  volumeClaimTemplates:
    {{- include "curb.dataClaim" .Values.exchange.persistence | nindent 4 }}
