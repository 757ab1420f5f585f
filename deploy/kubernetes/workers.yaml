# These workers only price. They store nothing, and may be scaled at any time, also in the middle of a solve.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: gainflow-worker
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: gainflow, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: gainflow, app.kubernetes.io/component: worker}
    spec:
      automountServiceAccountToken: false
      # The service "gainflow" would otherwise put variables named GAINFLOW_* into the environment.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: gainflow
          args: [worker]
          env:
            - {name: GAINFLOW_JOIN, value: "gainflow:7400"}
            - {name: GAINFLOW_MEMORY, value: 3GiB}
            - {name: GAINFLOW_CREDENTIALS, value: /run/secrets/gainflow/worker.pem}
            - {name: GAINFLOW_LOG_FORMAT, value: json}
            - {name: GAINFLOW_HEALTH, value: ":7405"}
          ports:
            - {name: health, containerPort: 7405}
          readinessProbe:
            httpGet: {path: /readyz, port: health}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: {path: /healthz, port: health}
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: credentials, mountPath: /run/secrets/gainflow, readOnly: true}
      volumes:
        - name: credentials
          secret:
            secretName: gainflow
            defaultMode: 288 # 0440
            items: [{key: worker.pem, path: worker.pem}]
