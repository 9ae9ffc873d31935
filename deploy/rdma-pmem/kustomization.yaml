# Puts the nodes' pools on device DAX, and lets front-ends reach them by RDMA. See docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: asymkv

# Newer versions of kubectl have other names for these two fields, but Debian 12's knows only these.
bases: [../base]
patchesStrategicMerge: [namespace.yaml, node.yaml]

resources: [network-policy.yaml]

images:
  - {name: asymkv-rdma, newName: registry.example.com/asymkv, newTag: 0.2.0-rdma}
