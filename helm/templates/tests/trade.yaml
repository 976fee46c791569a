{{- define "curb.test.container" -}}
command: [python, -c, {{ .Files.Get "files/trade_once.py" | toJson }}]
args:
  - {{ include "curb.httpUrl" . }}
  {{- include "curb.redisArgs" . | trim | nindent 2 }}
{{- end }}

{{- $resources := dict "requests" (dict "cpu" "100m" "memory" "128Mi") "limits" (dict "memory" "512Mi") }}
{{- $pod := include "curb.pod" (dict
  "root" . "component" "test" "values" (merge (dict "resources" $resources) (omit .Values.exchange "resources"))
  "once" true "container" (include "curb.test.container" .)
  "annotations" (dict "helm.sh/hook" "test" "helm.sh/hook-delete-policy" "before-hook-creation")
) | fromYaml }}
{{- $_ := merge $pod.metadata (include "curb.metadata" (list . "test") | fromYaml) -}}
apiVersion: v1
kind: Pod
{{ toYaml $pod }}
