# Put POSTGRES_PASSWORD=... into a file named .env beside this one. Then: docker compose up --build --scale worker=2
x-ordo: &ordo
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    DATABASE_URL: postgres://ordo@postgres/ordo
    PGPASSWORD: ${POSTGRES_PASSWORD:?Put a password for the database into .env}
    REDIS_URL: redis://redis:6379/0
    ORDO_SECRET_KEY: ${ORDO_SECRET_KEY:-}
    ORDO_ALLOWED_HOSTS: ${ORDO_ALLOWED_HOSTS:-}
    ORDO_HTTPS: ${ORDO_HTTPS:-false}
    ORDO_LOG_LEVEL: ${ORDO_LOG_LEVEL:-WARNING}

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
      # Only the database's part of /healthz, since the workers wait for this service to migrate.
      test:
        - CMD
        - python
        - -c
        - >-
          import http.client, json;
          site = http.client.HTTPConnection('127.0.0.1', 8000, timeout=10);
          site.request('GET', '/healthz');
          assert json.load(site.getresponse())['database']
      interval: 10s
      start_period: 10m # an upgrade saves the site first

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
    command: ["postgres", "-c", "log_min_error_statement=panic"] # statements hold users' data
    restart: unless-stopped
    environment:
      POSTGRES_USER: ordo
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Put a password for the database into .env}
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
