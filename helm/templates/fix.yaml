{{- define "curb.fix.firms" -}}
comp_id = {{ toJson .Values.fix.compId }}
{{- range $firm, $settings := .Values.fix.firms }}

[{{ toJson $firm }}]
password_file = {{ printf "/etc/curb-passwords/%s" $firm | toJson }}
{{- range $key, $value := $settings }}
{{ $key }} = {{ toJson $value }}
{{- end }}
{{- end }}
{{- end }}

{{- define "curb.fix.container" -}}
args:
  - gateway
  {{- include "curb.redisArgs" . | trim | nindent 2 }}
  - --firms=/etc/curb/firms.toml
  - --fix-host=0.0.0.0
  - --fix-port=9878
  {{- if .Values.fix.tlsSecret }}
  - --fix-cert=/etc/curb-tls/tls.crt
  - --fix-key=/etc/curb-tls/tls.key
  {{- end }}
ports:
  - {name: fix, containerPort: 9878}
{{ include "curb.probes" (list "tcpSocket: {port: fix}" "tcpSocket: {port: fix}") }}
{{- end }}

{{- if .Values.fix.firms }}
{{- $who := list . "fix" }}
{{- $firms := include "curb.fix.firms" . }}
{{- $passwords := required "fix.firms needs fix.passwordsSecret: a Secret with each firm's password under its name" .Values.fix.passwordsSecret }}
{{- $files := dict
  "curb" (dict "configMap" (dict "name" (printf "%s-fix" (include "curb.fullname" .))))
  "curb-passwords" (dict "secret" (dict "secretName" $passwords "defaultMode" 0440)) }}
{{- with .Values.fix.tlsSecret }}
{{- $_ := set $files "curb-tls" (dict "secret" (dict "secretName" . "defaultMode" 0440)) }}
{{- end -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "curb.metadata" $who | nindent 2 }}
data:
  firms.toml: |
    {{- $firms | nindent 4 }}
---
{{ include "curb.service" (list . "fix" .Values.fix.service "fix") }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "curb.metadata" $who | nindent 2 }}
spec:
  replicas: 1
  # Sessions live in Redis, and only the newest gateway may write them.
  strategy: {type: Recreate}
  selector:
    matchLabels:
      {{- include "curb.selector" $who | nindent 6 }}
  template:
    {{- include "curb.pod" (dict
      "root" . "component" "fix" "values" .Values.fix
      "container" (include "curb.fix.container" .) "files" $files "checksum" $firms
    ) | nindent 4 }}
{{- end }}
