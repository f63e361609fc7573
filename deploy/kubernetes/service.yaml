apiVersion: v1
kind: Service
metadata:
  name: qapnet
spec:
  selector: { app.kubernetes.io/name: qapnet }
  ports:
    - { name: http, port: 8000, targetPort: http }
