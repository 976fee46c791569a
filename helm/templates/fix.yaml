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

{{- if .Values.fix.firms -}}
apiVersion: v1
kind: Service
metadata:
  {{- include "curb.metadata" (list . "fix") | nindent 2 }}
  {{- include "curb.exchange.service" (list . .Values.fix.service "fix") }}
{{- end }}
