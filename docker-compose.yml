# A team installation. docs/deployment.md says what to put in .env.
name: pipesizer

x-pipesizer: &pipesizer
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes:
    - data:/data
  environment:
    DATABASE_URL: postgres://pipesizer:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/pipesizer
    REDIS_URL: redis://redis:6379/0
    PIPESIZER_SECRET_KEY: ${PIPESIZER_SECRET_KEY:?set it in .env}
    # Unless this is set, the services share a generated key on the data volume.
    PIPESIZER_SIGNING_KEY: ${PIPESIZER_SIGNING_KEY:-}
    PIPESIZER_TRUSTED_KEYS: ${PIPESIZER_TRUSTED_KEYS:-}
    PIPESIZER_URL: ${PIPESIZER_URL:?set it in .env to the address that people will type}
    PIPESIZER_API_REQUESTS_PER_MINUTE: ${PIPESIZER_API_REQUESTS_PER_MINUTE:-6000}
    PIPESIZER_MAIL_URL: ${PIPESIZER_MAIL_URL:-}
    PIPESIZER_MAIL_FROM: ${PIPESIZER_MAIL_FROM:-}
    PIPESIZER_OIDC_ISSUER: ${PIPESIZER_OIDC_ISSUER:-}
    PIPESIZER_OIDC_CLIENT_ID: ${PIPESIZER_OIDC_CLIENT_ID:-}
    PIPESIZER_OIDC_CLIENT_SECRET: ${PIPESIZER_OIDC_CLIENT_SECRET:-}
    PIPESIZER_OIDC_ALLOWED_DOMAINS: ${PIPESIZER_OIDC_ALLOWED_DOMAINS:-}
    PIPESIZER_OIDC_ALLOWED_GROUPS: ${PIPESIZER_OIDC_ALLOWED_GROUPS:-}
    PIPESIZER_OIDC_GROUPS_CLAIM: ${PIPESIZER_OIDC_GROUPS_CLAIM:-}
    PIPESIZER_OIDC_EXTRA_SCOPES: ${PIPESIZER_OIDC_EXTRA_SCOPES:-}
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-timing: &timing
  interval: 30s
  timeout: 20s
  start_period: 60s

services:
  migrate:
    <<: *pipesizer
    command: [pipesizer, migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *pipesizer
    command: [pipesizer, serve, --no-worker, --host, 0.0.0.0, --port, "8000"]
    # On loopback, for the HTTPS proxy on this host.
    ports: ["${PIPESIZER_LISTEN:-127.0.0.1:8000}:8000"]
    healthcheck:
      <<: *timing
      test:
        - CMD
        - python
        - -c
        - from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/healthz')

  # More of them: docker compose up --detach --scale worker=4
  worker:
    <<: *pipesizer
    command: [pipesizer, worker]
    healthcheck:
      <<: *timing
      test: [CMD, pipesizer, worker, --check]

  sweep:
    <<: *pipesizer
    command: [pipesizer, sweep]
    healthcheck:
      <<: *timing
      test: [CMD, pipesizer, sweep, --check]

  postgres:
    image: postgres:15
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: pipesizer
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the image's first start runs a temporary server on the socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, pipesizer]
      interval: 5s
      retries: 12

  # It needs no volume: jobs are rows in PostgreSQL, and Redis only announces them.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  postgres:
