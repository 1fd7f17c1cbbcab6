# Put REDIS_PASSWORD (letters and digits) and DASHBOARD_TOKEN (16 characters or more) in .env, then: docker compose up --build --scale worker=4
name: forestep

x-service: &service
  # One image for all, so that "up --build" refreshes the command's too. Only the scheduler builds it, since parallel
  # builds of one tag clash.
  image: forestep:local
  pull_policy: never
  restart: unless-stopped
  init: true
  read_only: true
  # NetCDF on standard input goes through a temporary file.
  tmpfs: [/tmp]
  # Longer than --drain, so that workers can finish or hand back their fits.
  stop_grace_period: 30s
  # So the image is built whichever service is asked for.
  depends_on:
    redis: { condition: service_healthy }
    scheduler: { condition: service_started }
  environment: &environment
    FORESTEP_REDIS_URL: redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD}@redis:6379
  healthcheck:
    test:
      [
        CMD,
        node,
        -e,
        "fetch('http://127.0.0.1:9100/healthz').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))",
      ]
    interval: 10s
    timeout: 5s
    start_period: 20s

# Huge tables are read in place: from the folder FORESTEP_TABLES, which is /tables inside, or from a store. The keys come from
# this shell or from .env, and only the workers and the command get them.
x-reader: &reader
  <<: *environment
  AWS_ENDPOINT_URL:
  AWS_REGION:
  AWS_ACCESS_KEY_ID:
  AWS_SECRET_ACCESS_KEY:
  AWS_SESSION_TOKEN:

services:
  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command:
      - redis-server
      - /etc/redis/redis.conf
      - --port
      - "6379"
      - --dir
      - /data
      - --requirepass
      - ${REDIS_PASSWORD:?set REDIS_PASSWORD}
      - --maxmemory
      - ${REDIS_MEMORY:-4gb}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD}
    volumes:
      - redis:/data
      - ./infra/redis.conf:/etc/redis/redis.conf:ro
    healthcheck:
      test: [CMD-SHELL, redis-cli -p 6379 ping | grep -q PONG]
      interval: 5s
      timeout: 3s
      start_period: 60s

  scheduler:
    <<: *service
    build: { context: ., dockerfile: infra/Dockerfile }
    depends_on:
      redis: { condition: service_healthy }
    command: [scheduler, --health-host, 0.0.0.0, --health-port, "9100"]

  selection:
    <<: *service
    command: [selection, --health-host, 0.0.0.0, --health-port, "9100"]

  worker:
    <<: *service
    command: [worker, --health-host, 0.0.0.0, --health-port, "9100", --threads, "${WORKER_THREADS:-2}"]
    environment:
      <<: *reader
      # To add a bucket, set FORESTEP_ALLOW_READ=/tables,s3://lake
      FORESTEP_ALLOW_READ: ${FORESTEP_ALLOW_READ:-/tables}
    volumes: ["${FORESTEP_TABLES:-tables}:/tables:ro"]

  # Published on this machine only. Put a proxy with TLS in front before you open it further.
  dashboard:
    <<: *service
    command: [dashboard, --host, 0.0.0.0, --port, "9100"]
    environment:
      <<: *environment
      FORESTEP_TOKEN: ${DASHBOARD_TOKEN:?set DASHBOARD_TOKEN}
    ports: ["127.0.0.1:7380:9100"]

  # Redis has no public port, so commands run inside, on the files of FORESTEP_WORK (default: this folder):
  #   docker compose run --rm --user "$(id -u):$(id -g)" cli select data.csv --target y --out run
  cli:
    <<: *service
    profiles: [cli]
    working_dir: /work
    environment: *reader
    volumes: ["${FORESTEP_WORK:-.}:/work", "${FORESTEP_TABLES:-tables}:/tables:ro"]
    restart: "no"
    healthcheck: { disable: true }

volumes:
  redis:
  tables:
