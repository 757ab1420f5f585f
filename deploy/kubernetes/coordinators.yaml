# For clients and the web page: any coordinator that is ready.
apiVersion: v1
kind: Service
metadata:
  name: gainflow
spec:
  selector: {app.kubernetes.io/name: gainflow, app.kubernetes.io/component: coordinator}
  ports:
    - {name: https, port: 7400}
---
# Gives each coordinator a lasting name. None is ready before they have found each other by it.
apiVersion: v1
kind: Service
metadata:
  name: gainflow-peers
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: gainflow, app.kubernetes.io/component: coordinator}
  ports:
    - {name: https, port: 7400}
    - {name: nats, port: 7401}
    - {name: routes, port: 7402}
    - {name: raft, port: 7403}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gainflow
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: gainflow, app.kubernetes.io/component: coordinator}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: gainflow
spec:
  replicas: 3
  serviceName: gainflow-peers
  # The founders wait for each other, so they must start together.
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app.kubernetes.io/name: gainflow, app.kubernetes.io/component: coordinator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: gainflow, app.kubernetes.io/component: coordinator}
    spec:
      # Time to checkpoint the running jobs and hand them over.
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
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels: {app.kubernetes.io/name: gainflow, app.kubernetes.io/component: coordinator}
      containers:
        - name: coordinator
          image: gainflow
          args: [coordinator]
          env:
            - {name: POD, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
            - {name: GAINFLOW_ADVERTISE, value: "$(POD).gainflow-peers"}
            - {name: GAINFLOW_LISTEN, value: "0.0.0.0:7400"}
            - {name: GAINFLOW_JOIN, value: "gainflow-0.gainflow-peers:7400,gainflow-1.gainflow-peers:7400,gainflow-2.gainflow-peers:7400"}
            - {name: GAINFLOW_BOOTSTRAP, value: "true"}
            # A pod that was removed from the cluster waits to be scaled down, and joins anew when it is scaled up again.
            - {name: GAINFLOW_REJOIN, value: "true"}
            # Below the volume's root, which may hold lost+found.
            - {name: GAINFLOW_DATA, value: /data/gainflow}
            - {name: GAINFLOW_RETAIN_BYTES, value: 30GiB}
            - {name: GAINFLOW_CREDENTIALS, value: /run/secrets/gainflow/coordinator.pem}
            - {name: GAINFLOW_LOG_FORMAT, value: json}
          ports:
            - {name: https, containerPort: 7400}
            - {name: nats, containerPort: 7401}
            - {name: routes, containerPort: 7402}
            - {name: raft, containerPort: 7403}
          readinessProbe:
            httpGet: {path: /readyz, port: https, scheme: HTTPS}
            periodSeconds: 3
            timeoutSeconds: 3
          livenessProbe:
            httpGet: {path: /healthz, port: https, scheme: HTTPS}
            timeoutSeconds: 5
            failureThreshold: 6
          # The jobs get three quarters of the memory limit.
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
            - {name: credentials, mountPath: /run/secrets/gainflow, readOnly: true}
      volumes:
        - {name: tmp, emptyDir: {}}
        - name: credentials
          secret:
            secretName: gainflow
            defaultMode: 288 # 0440
            items: [{key: coordinator.pem, path: coordinator.pem}]
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 50Gi}
