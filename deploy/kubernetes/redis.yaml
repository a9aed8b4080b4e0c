apiVersion: v1
kind: Service
metadata:
  name: routeyard-redis
spec:
  selector: {app: routeyard, role: redis}
  ports: [{name: redis, port: 6379}]
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: routeyard-redis
spec:
  serviceName: routeyard-redis
  selector:
    matchLabels: {app: routeyard, role: redis}
  template:
    metadata:
      labels: {app: routeyard, role: redis}
    spec:
      securityContext: {runAsUser: 999, fsGroup: 999}
      containers:
        - name: redis
          image: valkey/valkey:9
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: routeyard, key: REDIS_PASSWORD}
          # The password goes in on standard input, since anyone can read a process's arguments.
          command:
            - sh
            - -c
            - |
              exec valkey-server - <<CONF
              requirepass $REDIS_PASSWORD
              dir /data
              appendonly yes
              appendfsync always
              maxmemory-policy noeviction
              CONF
          readinessProbe:
            tcpSocket: {port: 6379}
          volumeMounts: [{name: store, mountPath: /data}]
  volumeClaimTemplates:
    - metadata:
        name: store
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
