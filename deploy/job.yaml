# kubectl apply -f deploy/job.yaml
# It needs your own copy of the image, and two claims. A pod that is evicted goes on from its checkpoint.
apiVersion: batch/v1
kind: Job
metadata:
  name: neuraltb
spec:
  backoffLimit: 4
  podFailurePolicy:
    rules:
      - action: FailJob  # Bad input will not get better.
        onExitCodes: {operator: In, values: [2]}
  template:
    spec:
      restartPolicy: Never
      securityContext: {runAsNonRoot: true, runAsUser: 1000, runAsGroup: 1000, fsGroup: 1000}
      containers:
        - name: neuraltb
          image: neuraltb:0.1.0
          args: [run, my.yaml, --out, runs/mine, --device, cuda, --devices, "2"]
          resources:
            requests: {cpu: "8", memory: 32Gi}
            limits: {nvidia.com/gpu: 2, memory: 32Gi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: cache, mountPath: /cache}
            - {name: temporary, mountPath: /tmp}
            - {name: shared-memory, mountPath: /dev/shm}  # Batches pass between processes through it.
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: neuraltb-data}}
        - {name: cache, persistentVolumeClaim: {claimName: neuraltb-cache}}
        - {name: temporary, emptyDir: {}}
        - {name: shared-memory, emptyDir: {medium: Memory, sizeLimit: 2Gi}}
