# POSTGRES_PASSWORD=... docker compose up --build --scale worker=2
x-ordo: &ordo
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://ordo@postgres/ordo
    PGPASSWORD: ${POSTGRES_PASSWORD:?Choose a password for the database}
    REDIS_URL: redis://redis:6379/0
    ORDO_SECRET_KEY: ${ORDO_SECRET_KEY:-}
    ORDO_ALLOWED_HOSTS: ${ORDO_ALLOWED_HOSTS:-}
    ORDO_HTTPS: ${ORDO_HTTPS:-false}

services:
  web:
    <<: *ordo
    command: ordo serve --host 0.0.0.0 --workers 0
    ports:
      - "${ORDO_LISTEN:-127.0.0.1:8000}:8000"
    volumes:
      - site:/data
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    healthcheck:
      # Not /healthz, which needs a worker, while workers wait for this service to migrate.
      test: ["CMD", "python", "-c", "import socket; socket.create_connection(('127.0.0.1', 8000), 3)"]
      interval: 5s
      retries: 24

  worker:
    <<: *ordo
    command: ordo worker
    depends_on:
      web: { condition: service_healthy }
    healthcheck:
      test: ["CMD-SHELL", "celery --app planner.celery inspect ping --timeout 5 | grep -q \"@$$(hostname)\""]
      interval: 60s
      start_period: 120s

  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: ordo
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Choose a password for the database}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "ordo"]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--save", ""]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
      retries: 12

volumes:
  site:
  database:
