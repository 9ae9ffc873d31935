apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: node
  namespace: asymkv
spec:
  template:
    spec:
      nodeSelector: {asymkv-rdma-pmem: "true"}
      # Front-ends must call a node at an address of the RDMA interface. On the host's network the
      # pod's name stands for the host's address, which therefore has to be one.
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      initContainers:
        # A pool on a DAX file system cannot be registered for RDMA, so it takes a whole device.
        - name: link-device
          image: asymkv-rdma
          command: [ln, -sfT, /dev/dax0.0, /data/partition-0]
          resources:
            limits: {cpu: 100m, memory: 32Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
      containers:
        - name: node
          image: asymkv-rdma
          env:
            - name: ASYMKV_MAX_SIZE
              $patch: delete
          resources:
            # Give these the names that your device plug-ins use.
            limits:
              example.com/rdma: "1"
              example.com/dax: "1"
  # The directory belongs with the device, so its volume must tie the pod to that host.
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        storageClassName: local
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 1Gi}
