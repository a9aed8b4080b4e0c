# Needs the KubeRay operator, 1.1 or later, and the secret "routeyard": see docs/cluster.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [redis.yaml, ray.yaml, roles.yaml, network.yaml]
