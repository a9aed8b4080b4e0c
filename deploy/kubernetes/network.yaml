# Ray and Redis do not encrypt their traffic, so only Routeyard's own pods may reach them.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: routeyard
spec:
  podSelector:
    matchLabels: {app: routeyard}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: routeyard}
    - ports: [{port: 8750}]
