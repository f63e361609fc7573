apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: qapnet
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: qapnet }
