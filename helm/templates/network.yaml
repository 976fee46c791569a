{{- /* A port's rule, from (list $ port peers): this release's own pods, and those peers. */}}
{{- define "curb.ingress" -}}
- ports:
    - port: {{ index . 1 }}
  from:
    - podSelector:
        matchLabels:
          {{- include "curb.releaseLabels" (first .) | nindent 10 }}
    {{- with last . }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
{{- end }}

{{- define "curb.rayPods" -}}
podSelector:
  matchLabels:
    {{- include "curb.releaseLabels" . | nindent 4 }}
  matchExpressions:
    - {key: app.kubernetes.io/component, operator: In, values: [exchange, ray-head, ray-worker]}
{{- end }}

{{- if .Values.networkPolicy.enabled }}
{{- $policy := .Values.networkPolicy -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "curb.metadata" (list . "services") | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "curb.releaseLabels" . | nindent 6 }}
  policyTypes: [Ingress]
  # A named port opens only on the pods that declare it. All else is shut.
  ingress:
    {{- range list "http" "fix" "redis" }}
    {{- include "curb.ingress" (list $ . (get $policy .)) | nindent 4 }}
    {{- end }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "curb.metadata" (list . "ray") | nindent 2 }}
spec:
  {{- include "curb.rayPods" . | nindent 2 }}
  policyTypes: [Ingress]
  # Ray's nodes pick many of their ports at random.
  ingress:
    - from:
        - {{ include "curb.rayPods" . | indent 10 | trim }}
{{- end }}
