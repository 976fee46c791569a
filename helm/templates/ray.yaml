{{- define "curb.ray.head" -}}
args: [node, --head, --host=$(POD_IP), --port=6380, --cpus=0]
ports:
  - {name: gcs-server, containerPort: 6380}
{{ include "curb.probes" (list "tcpSocket: {port: gcs-server}" "tcpSocket: {port: gcs-server}") }}
{{- end }}

{{- define "curb.ray.worker" -}}
args:
  - node
  - --ray={{ include "curb.rayAddress" . }}
  - --host=$(POD_IP)
  - --cpus={{ .Values.ray.workers.cpus }}
  - --port=6381
ports:
  - {name: raylet, containerPort: 6381}
{{ include "curb.probes" (list "tcpSocket: {port: raylet}" "tcpSocket: {port: raylet}") }}
{{- end }}

{{- $head := include "curb.pod" (dict
  "root" . "component" "ray-head" "values" .Values.ray.head "ray" true
  "container" (include "curb.ray.head" .)) }}
{{- $worker := include "curb.pod" (dict
  "root" . "component" "ray-worker" "values" .Values.ray.workers "ray" true
  "container" (include "curb.ray.worker" .)) }}

{{- if .Values.ray.kuberay -}}
apiVersion: ray.io/v1
kind: RayCluster
metadata:
  {{- include "curb.metadata" (list . "ray") | nindent 2 }}
  annotations:
    # Run `curb node`: a plain `ray start` calls cloud metadata addresses.
    ray.io/overwrite-container-cmd: "true"
spec:
  upgradeStrategy: {type: Recreate}
  headGroupSpec:
    rayStartParams: {port: "6380", num-cpus: "0"}
    template:
      {{- $head | nindent 6 }}
  workerGroupSpecs:
    - groupName: shards
      replicas: {{ .Values.ray.workers.replicas }}
      minReplicas: {{ .Values.ray.workers.replicas }}
      maxReplicas: {{ .Values.ray.workers.replicas }}
      rayStartParams: {num-cpus: {{ .Values.ray.workers.cpus | quote }}}
      template:
        {{- $worker | nindent 8 }}
{{- else -}}
apiVersion: v1
kind: Service
metadata:
  name: {{ include "curb.headService" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "curb.labels" (list . "ray-head") | nindent 4 }}
spec:
  clusterIP: None
  selector:
    {{- include "curb.selector" (list . "ray-head") | nindent 4 }}
  ports:
    - {name: gcs-server, port: 6380}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "curb.metadata" (list . "ray-head") | nindent 2 }}
spec:
  replicas: 1
  # Two heads at once would be two clusters behind one name.
  strategy: {type: Recreate}
  selector:
    matchLabels:
      {{- include "curb.selector" (list . "ray-head") | nindent 6 }}
  template:
    {{- $head | nindent 4 }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "curb.metadata" (list . "ray-worker") | nindent 2 }}
spec:
  replicas: {{ .Values.ray.workers.replicas }}
  strategy:
    type: RollingUpdate
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels:
      {{- include "curb.selector" (list . "ray-worker") | nindent 6 }}
  template:
    {{- $worker | nindent 4 }}
{{- end }}
