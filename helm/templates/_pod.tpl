{{/*
Every pod is one container of the one image. This takes a dict:
  root       the chart's context
  component  the pod's label, and its container's name
  values     its resources, nodeSelector, tolerations and affinity
  container  YAML: its args or command, ports and probes
  ray        it is a Ray node: give it the token, its own address and shared memory
  data       mount the StatefulSet's volume at /data
  files      read-only volumes, by name: each is mounted at /etc/NAME
  checksum   of the files that it reads at its start, so that a change replaces it
  once       it runs to an end
*/}}
{{- define "curb.pod" -}}
{{- $values := .root.Values }}
{{- $files := .files | default dict }}
{{- with $values.redis.caSecret }}
{{- $_ := set $files "curb-ca" (dict "secret" (dict "secretName" .)) }}
{{- end }}
{{- $annotations := merge (dict) (.annotations | default dict) $values.podAnnotations }}
{{- with .checksum }}
{{- $_ := set $annotations "checksum/config" (sha256sum .) }}
{{- end -}}
metadata:
  labels:
    {{- merge (include "curb.labels" (list .root .component) | fromYaml) $values.podLabels | toYaml | nindent 4 }}
  {{- with $annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  automountServiceAccountToken: false
  # Kubernetes would otherwise set variables named CURB_..., which Curb may read as settings.
  enableServiceLinks: false
  restartPolicy: {{ .once | default false | ternary "Never" "Always" }}
  terminationGracePeriodSeconds: 60
  securityContext:
    {{- toYaml $values.podSecurityContext | nindent 4 }}
  {{- range $key, $value := merge (pick $values "imagePullSecrets" "priorityClassName") (pick .values "nodeSelector" "tolerations" "affinity") }}
  {{- with $value }}
  {{ $key }}:
    {{- toYaml . | nindent 4 }}
  {{- end }}
  {{- end }}
  topologySpreadConstraints:
    - maxSkew: 1
      topologyKey: kubernetes.io/hostname
      whenUnsatisfiable: ScheduleAnyway
      labelSelector:
        matchLabels:
          {{- include "curb.selector" (list .root .component) | nindent 10 }}
  containers:
    - name: {{ .component }}
      image: {{ printf "%s:%s" $values.image.repository ($values.image.tag | default .root.Chart.AppVersion) | quote }}
      imagePullPolicy: {{ $values.image.pullPolicy }}
      {{- .container | trim | nindent 6 }}
      env:
        {{- include "curb.env" . | trim | nindent 8 }}
      resources:
        {{- toYaml .values.resources | nindent 8 }}
      securityContext:
        {{- toYaml $values.securityContext | nindent 8 }}
      terminationMessagePolicy: FallbackToLogsOnError
      volumeMounts:
        - {name: tmp, mountPath: /tmp}
        {{- if .ray }}
        - {name: shared-mem, mountPath: /dev/shm}
        {{- end }}
        {{- if .data }}
        - {name: data, mountPath: /data}
        {{- end }}
        {{- range $name, $_ := $files }}
        - {name: {{ $name }}, mountPath: /etc/{{ $name }}, readOnly: true}
        {{- end }}
  volumes:
    - {name: tmp, emptyDir: {}}
    {{- if .ray }}
    - {name: shared-mem, emptyDir: {medium: Memory}}
    {{- end }}
    {{- range $name, $source := $files }}
    - {{ merge (dict "name" $name) $source | toJson }}
    {{- end }}
{{- end }}

{{- define "curb.env" -}}
{{- if or .root.Values.redis.existingSecret (not .root.Values.redis.urls) }}
- name: CURB_REDIS_PASSWORD
  valueFrom:
    secretKeyRef: {name: {{ include "curb.redisSecret" .root | quote }}, key: password}
{{- end }}
{{- if .ray }}
- name: RAY_AUTH_MODE
  value: token
- name: RAY_AUTH_TOKEN
  valueFrom:
    secretKeyRef: {name: {{ include "curb.raySecret" .root | quote }}, key: auth_token}
{{- end }}
- name: POD_IP
  valueFrom:
    fieldRef: {fieldPath: status.podIP}
{{- end }}

{{/* Probes from (list ready alive), each a handler as YAML. A start may take ten minutes. */}}
{{- define "curb.probes" -}}
startupProbe:
  {{ last . }}
  periodSeconds: 2
  timeoutSeconds: 10
  failureThreshold: 300
readinessProbe:
  {{ first . }}
  periodSeconds: 5
  timeoutSeconds: 10
livenessProbe:
  {{ last . }}
  periodSeconds: 10
  timeoutSeconds: 10
  failureThreshold: 6
{{- end }}

{{- define "curb.dataClaim" -}}
- metadata:
    name: data
  spec:
    accessModes: [ReadWriteOnce]
    {{- with .storageClass }}
    storageClassName: {{ . | quote }}
    {{- end }}
    resources:
      requests:
        storage: {{ .size | quote }}
{{- end }}
