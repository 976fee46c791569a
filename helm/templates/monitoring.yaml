{{- $who := list . "exchange" }}
{{- $job := include "curb.job" . }}
{{- with .Values.monitoring.serviceMonitor }}
{{- if .enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "curb.metadata" $who | nindent 2 }}
    {{- with .labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  selector:
    matchLabels:
      {{- include "curb.selector" $who | nindent 6 }}
  endpoints:
    - port: http
      interval: {{ .interval }}
      # The series belong to the cluster, and must not start anew when a pod's address changes.
      relabelings:
        - {action: replace, targetLabel: job, replacement: {{ $job | quote }}}
        - {action: replace, targetLabel: instance, replacement: {{ $job | quote }}}
{{- end }}
{{- end }}

{{- with .Values.monitoring.prometheusRule }}
{{- if .enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "curb.metadata" $who | nindent 2 }}
    {{- with .labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  {{- $.Files.Get "files/alerts.yaml" | replace `job="curb"` (printf "job=%q" $job) | replace "docs/alerts.md" .runbookUrl | nindent 2 }}
{{- end }}
{{- end }}

{{- with .Values.monitoring.dashboards }}
{{- if .enabled }}
{{- $dashboards := . }}
{{- range $path, $_ := $.Files.Glob "dashboards/*.json" }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "curb.metadata" (list $ (printf "dash-%s" (base $path | trimSuffix ".json"))) | nindent 2 }}
    {{- with $dashboards.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
  {{- with $dashboards.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
data:
  curb-{{ base $path }}: {{ $.Files.Get $path | toJson }}
{{- end }}
{{- end }}
{{- end }}
