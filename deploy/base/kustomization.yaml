# Three ZooKeeper servers, three nodes and two gateways. See docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: asymkv

resources:
  - namespace.yaml
  - zookeeper.yaml
  - node.yaml
  - init.yaml
  - gateway.yaml
  - network-policy.yaml

# One image under three names, so that each part can be updated by itself.
images:
  - {name: asymkv-zookeeper, newName: registry.example.com/asymkv, newTag: 0.2.0}
  - {name: asymkv-node, newName: registry.example.com/asymkv, newTag: 0.2.0}
  - {name: asymkv-front-end, newName: registry.example.com/asymkv, newTag: 0.2.0}

configMapGenerator:
  - name: asymkv
    literals:
      - ASYMKV_CLUSTER=zk://zookeeper-1.zookeeper:2181,zookeeper-2.zookeeper:2181,zookeeper-3.zookeeper:2181/asymkv
      - ASYMKV_STORE=zk://zookeeper-1.zookeeper:2181,zookeeper-2.zookeeper:2181,zookeeper-3.zookeeper:2181/asymkv
      - ASYMKV_SECRET_FILE=/etc/asymkv/secret
      - ASYMKV_HTTP=0.0.0.0:9400

# Make this file first: (umask 077; openssl rand -hex 32 > deploy/base/secret)
secretGenerator:
  - name: asymkv
    files: [secret]

# A new name would restart all parts at once, and the secret cannot be changed one pod at a time.
generatorOptions:
  disableNameSuffixHash: true
