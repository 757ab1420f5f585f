# These workers solve whole jobs and shares of studies. They keep nothing that matters, so they suit spot machines.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: gainflow-solver
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: gainflow, app.kubernetes.io/component: solver}
  template:
    metadata:
      labels: {app.kubernetes.io/name: gainflow, app.kubernetes.io/component: solver}
    spec:
      # Time to checkpoint the running jobs and hand them back.
      terminationGracePeriodSeconds: 30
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
        - name: solver
          image: gainflow
          args: [worker]
          env:
            - {name: GAINFLOW_JOIN, value: "gainflow:7400"}
            - {name: GAINFLOW_SLOTS, value: "2"}
            - {name: GAINFLOW_SCRATCH, value: /scratch}
            - {name: GAINFLOW_MEMORY, value: 3GiB}
            - {name: GAINFLOW_CREDENTIALS, value: /run/secrets/gainflow/solver.pem}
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
            - {name: scratch, mountPath: /scratch}
            - {name: credentials, mountPath: /run/secrets/gainflow, readOnly: true}
      volumes:
        - {name: scratch, emptyDir: {}}
        - name: credentials
          secret:
            secretName: gainflow
            defaultMode: 288 # 0440
            items: [{key: solver.pem, path: solver.pem}]
