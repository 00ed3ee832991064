# The API, workers and Redis on one host. See docs/operating.md.

x-sidesway: &sidesway
  build: .
  restart: unless-stopped
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  tmpfs: [/tmp]
  volumes:
    - data:/data
    - kernels:/kernels
  depends_on:
    redis:
      condition: service_healthy
  logging: &logging
    driver: local

# An empty value leaves a setting at its default.
x-settings: &settings
  SIDESWAY_REDIS_URL: redis://redis:6379/0
  SIDESWAY_LOG_FORMAT: json
  SIDESWAY_LOG_LEVEL: ${SIDESWAY_LOG_LEVEL:-}
  SIDESWAY_LEASE_SECONDS: ${SIDESWAY_LEASE_SECONDS:-}
  SIDESWAY_RUN_SECONDS: ${SIDESWAY_RUN_SECONDS:-}
  SIDESWAY_RETENTION_DAYS: ${SIDESWAY_RETENTION_DAYS:-}

services:
  api:
    <<: *sidesway
    command: [sidesway, serve, --host, 0.0.0.0, --port, "8000", --workers, "0"]
    environment:
      <<: *settings
      # Required: without a key, the API refuses to start on this address.
      SIDESWAY_API_KEYS: ${SIDESWAY_API_KEYS:-}
      SIDESWAY_PATH_PREFIX: ${SIDESWAY_PATH_PREFIX:-}
      SIDESWAY_MAX_BODY_BYTES: ${SIDESWAY_MAX_BODY_BYTES:-}
    ports:
      # It speaks plain HTTP, so put a proxy with TLS in front of it.
      - ${PUBLISH_AT:-127.0.0.1:8000}:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import http.client as h; c = h.HTTPConnection('127.0.0.1:8000'); c.request('GET', '/healthz'); assert c.getresponse().status == 200
      interval: 10s
      timeout: 5s
      start_period: 2m
    stop_grace_period: 20s

  worker:
    <<: *sidesway
    command: [sidesway, worker, --workers, "${WORKERS_EACH:-2}"]
    environment:
      <<: *settings
      SIDESWAY_HEARTBEAT_FILE: /tmp/heartbeat
    healthcheck:
      test: [CMD-SHELL, "find /tmp/heartbeat -mmin -1 | grep -q ."]
      interval: 10s
      timeout: 5s
      start_period: 2m
    # Time to finish the chunks in hand. One that is cut short is run again.
    stop_grace_period: 2m

  redis:
    image: redis:7
    # It has no password, so no port is published.
    command: [redis-server, --bind, 0.0.0.0, --port, "6379", --dir, /data, --appendonly, "yes", --maxmemory-policy, noeviction]
    user: redis
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s
      timeout: 3s
      start_period: 30s
    stop_grace_period: 20s
    logging: *logging

volumes:
  data:
  kernels:
  redis:
