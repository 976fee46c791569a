{{/* Names, labels and addresses. A template that takes a list takes (list $ "component"). */}}

{{- define "curb.name" -}}
{{ .Values.nameOverride | default .Chart.Name }}
{{- end }}

{{/* Short enough for the longest suffix, and for what Kubernetes and KubeRay add to that. */}}
{{- define "curb.fullname" -}}
{{- $name := include "curb.name" . }}
{{- $full := contains $name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name $name) }}
{{- $full = .Values.fullnameOverride | default $full | replace "." "-" }}
{{- if not (regexMatch "^[a-z]" $full) }}
{{- $full = printf "curb-%s" $full }}
{{- end }}
{{- if gt (len $full) 36 }}
{{- $full = printf "%s-%s" (trunc 29 $full | trimSuffix "-") (sha256sum $full | trunc 6) }}
{{- end }}
{{- $full }}
{{- end }}

{{- define "curb.releaseLabels" -}}
app.kubernetes.io/name: {{ include "curb.name" . | quote }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "curb.selector" -}}
{{ include "curb.releaseLabels" (first .) }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{- define "curb.labels" -}}
{{- $ := first . -}}
{{ include "curb.selector" . }}
app.kubernetes.io/version: {{ $.Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ $.Release.Service }}
helm.sh/chart: {{ printf "%s-%s" $.Chart.Name $.Chart.Version | replace "+" "_" }}
{{- end }}

{{- define "curb.metadata" -}}
{{- $ := first . -}}
name: {{ include "curb.fullname" $ }}-{{ last . }}
namespace: {{ $.Release.Namespace | quote }}
labels:
  {{- include "curb.labels" . | nindent 2 }}
{{- end }}

{{- define "curb.redisSecret" -}}
{{ .Values.redis.existingSecret | default (printf "%s-redis" (include "curb.fullname" .)) }}
{{- end }}

{{- define "curb.raySecret" -}}
{{ .Values.ray.existingSecret | default (printf "%s-ray" (include "curb.fullname" .)) }}
{{- end }}

{{/* The Service is the one that KubeRay would make, so that nothing else depends on the mode. */}}
{{- define "curb.headService" -}}
{{ include "curb.fullname" . }}-ray-head-svc
{{- end }}

{{- define "curb.rayAddress" -}}
{{ include "curb.headService" . }}.{{ .Release.Namespace }}.svc:6380
{{- end }}

{{- define "curb.httpUrl" -}}
http://{{ include "curb.fullname" . }}-exchange.{{ .Release.Namespace }}.svc:{{ .Values.exchange.service.port }}
{{- end }}

{{/* `--redis URL` for each server, as items of a list. */}}
{{- define "curb.redisArgs" -}}
{{- $service := printf "%s-redis" (include "curb.fullname" .) }}
{{- $ca := .Values.redis.caSecret }}
{{- range .Values.redis.urls }}
{{- if and $ca (hasPrefix "rediss:" .) }}
- {{ printf "--redis=%s%sssl_ca_certs=/etc/curb-ca/ca.crt" . (contains "?" . | ternary "&" "?") | quote }}
{{- else }}
- {{ printf "--redis=%s" . | quote }}
{{- end }}
{{- else }}
{{- range until (int .Values.redis.servers) }}
- --redis=redis://{{ $service }}-{{ . }}.{{ $service }}.{{ $.Release.Namespace }}.svc:6379
{{- end }}
{{- end }}
{{- end }}

{{/* Prometheus's `job` label for this release: alerts and dashboards select by it. */}}
{{- define "curb.job" -}}
{{ .Release.Namespace }}/{{ include "curb.fullname" . }}
{{- end }}
