{{- define "curb.load.container" -}}
args:
  - load
  {{- include "curb.redisArgs" . | trim | nindent 2 }}
  - --symbols={{ int .Values.load.symbols }}
  - --rate={{ toJson .Values.load.rate | trimAll "\"" }}
  - --seconds={{ int .Values.load.seconds }}
  {{- with .Values.load.maxP99Ms }}
  - --max-p99={{ toJson . }}
  {{- end }}
  - --timeout=600
  - --json
{{- end }}

{{- if .Values.load.enabled -}}
apiVersion: batch/v1
kind: Job
metadata:
  # A Job cannot be changed, so each revision has its own.
  name: {{ include "curb.fullname" . }}-load-{{ .Release.Revision }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "curb.labels" (list . "load") | nindent 4 }}
spec:
  backoffLimit: 0
  template:
    {{- include "curb.pod" (dict
      "root" . "component" "load" "values" .Values.load "once" true
      "container" (include "curb.load.container" .)
    ) | nindent 4 }}
{{- end }}
