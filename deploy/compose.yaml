# QAPNET_API_KEYS=... docker compose --file deploy/compose.yaml up --build --scale qapnet=4
name: qapnet

services:
  qapnet:
    image: qapnet:0.1.0
    build: ..
    restart: unless-stopped
    environment:
      # Delete this to serve without keys.
      QAPNET_API_KEYS: ${QAPNET_API_KEYS:?Set it to the keys that clients may use}
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    deploy:
      replicas: 2
      resources:
        limits: { cpus: "1", memory: 2G }

  haproxy:
    image: haproxy:2.8-alpine
    restart: unless-stopped
    depends_on:
      qapnet: { condition: service_healthy }
    ports: ["8000:8000"]
    volumes: ["./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
