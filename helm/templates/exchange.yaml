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
{{- if .Values.fix.firms }}
firms.toml: |
  {{- include "curb.fix.firms" . | nindent 2 }}
{{- end }}
{{- end }}

{{- define "curb.exchange.container" -}}
args:
  - up
  - --data=/data/curb
  - --ray={{ include "curb.rayAddress" . }}
  - --ray-host=$(POD_IP)
  {{- with .Values.ray.workers }}
  - --ray-nodes={{ min .replicas (.waitFor | default .replicas) }}
  {{- end }}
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
  {{- if .Values.fix.firms }}
  - --firms=/etc/curb/firms.toml
  - --fix-host=0.0.0.0
  - --fix-port=9878
  {{- if .Values.fix.tlsSecret }}
  - --fix-tls-cert=/etc/curb-tls/tls.crt
  - --fix-tls-key=/etc/curb-tls/tls.key
  {{- end }}
  {{- end }}
ports:
  - {name: http, containerPort: 8080}
  {{- if .Values.fix.firms }}
  - {name: fix, containerPort: 9878}
  {{- end }}
{{ include "curb.probes" (list "httpGet: {path: /readyz, port: http}" "httpGet: {path: /healthz, port: http}") }}
{{- end }}

{{- /* The rest of a Service after its name and labels, from (list $ service-values "port"). */}}
{{- define "curb.exchange.service" }}
{{- $service := index . 1 }}
  {{- with $service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ $service.type }}
  # One shard that is down makes the pod unready. Its metrics are then most wanted, and the
  # other shards still trade.
  publishNotReadyAddresses: true
  selector:
    {{- include "curb.selector" (list (first .) "exchange") | nindent 4 }}
  ports:
    - {name: {{ last . }}, port: {{ $service.port }}, targetPort: {{ last . }}}
{{- end }}

{{- $who := list . "exchange" }}
{{- $name := printf "%s-exchange" (include "curb.fullname" .) }}
{{- $volumes := dict "curb" (dict "configMap" (dict "name" $name)) }}
{{- if .Values.fix.firms }}
{{- $passwords := required "fix.firms needs fix.passwordsSecret: a Secret with each firm's password under its name" .Values.fix.passwordsSecret }}
{{- $_ := set $volumes "curb-passwords" (dict "secret" (dict "secretName" $passwords "defaultMode" 0440)) }}
{{- with .Values.fix.tlsSecret }}
{{- $_ := set $volumes "curb-tls" (dict "secret" (dict "secretName" . "defaultMode" 0440)) }}
{{- end }}
{{- end }}
{{- $files := include "curb.exchange.files" . | trim -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "curb.metadata" $who | nindent 2 }}
data:
  {{- $files | nindent 2 }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "curb.metadata" $who | nindent 2 }}
  {{- include "curb.exchange.service" (list . .Values.exchange.service "http") }}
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
      "files" $volumes "checksum" $files
      "annotations" (dict "prometheus.io/scrape" "true" "prometheus.io/port" "8080")
    ) | nindent 4 }}
  volumeClaimTemplates:
    {{- include "curb.dataClaim" .Values.exchange.persistence | nindent 4 }}
