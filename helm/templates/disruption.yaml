{{- if .Values.podDisruptionBudget.enabled }}
{{- $components := list "exchange" "ray-head" "ray-worker" }}
{{- if not .Values.redis.urls }}
{{- $components = append $components "redis" }}
{{- end }}
{{- range $components }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "curb.metadata" (list $ .) | nindent 2 }}
spec:
  {{- if and $.Values.ray.kuberay (hasPrefix "ray-" .) }}
  # Kubernetes cannot count a RayCluster's pods, so it takes only a minimum for them.
  minAvailable: {{ sub (eq . "ray-head" | ternary 1 $.Values.ray.workers.replicas) $.Values.podDisruptionBudget.maxUnavailable | max 0 }}
  {{- else }}
  maxUnavailable: {{ $.Values.podDisruptionBudget.maxUnavailable }}
  {{- end }}
  selector:
    matchLabels:
      {{- include "curb.selector" (list $ .) | nindent 6 }}
{{- end }}
{{- end }}
