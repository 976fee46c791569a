{{- /*
A secret is drawn once. An upgrade reads it back, and an uninstall leaves it, as it leaves the volumes.
*/}}
{{- $keys := dict }}
{{- if not .Values.ray.existingSecret }}
{{- $_ := set $keys "ray" "auth_token" }}
{{- end }}
{{- if not (or .Values.redis.existingSecret .Values.redis.urls) }}
{{- $_ := set $keys "redis" "password" }}
{{- end }}
{{- range $component, $key := $keys }}
{{- $stored := lookup "v1" "Secret" $.Release.Namespace (printf "%s-%s" (include "curb.fullname" $) $component) }}
---
apiVersion: v1
kind: Secret
metadata:
  {{- include "curb.metadata" (list $ $component) | nindent 2 }}
  annotations:
    helm.sh/resource-policy: keep
type: Opaque
data:
  {{ $key }}: {{ dig "data" $key (randAlphaNum 48 | b64enc) $stored | quote }}
{{- end }}
