name: eegportal

x-portal: &portal
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  restart: unless-stopped
  env_file: # Every setting in .env reaches the portal, and overrides the defaults.
    - defaults.env
    - path: .env
      required: false
  environment: # These may come from the shell, too.
    EEGPORTAL_PUBLIC_URL: ${EEGPORTAL_PUBLIC_URL:-${EEGPORTAL_URL:?set EEGPORTAL_PUBLIC_URL to the address that people open}}
    EEGPORTAL_SECRET_KEY: ${EEGPORTAL_SECRET_KEY:?50 or more random characters}
    EEGPORTAL_STORAGE: ${EEGPORTAL_STORAGE:-/data/files}
    EEGPORTAL_S3_ENDPOINT: ${EEGPORTAL_S3_ENDPOINT:-}
    AWS_ACCESS_KEY_ID: ${AWS_ACCESS_KEY_ID:-}
    AWS_SECRET_ACCESS_KEY: ${AWS_SECRET_ACCESS_KEY:-}
    AWS_DEFAULT_REGION: ${AWS_DEFAULT_REGION:-us-east-1}
  volumes:
    - files:/data/files
    - numba:/data/numba
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy

services:
  web:
    <<: *portal
    command: [eegportal, web, --bind, "0.0.0.0:8000"]
    ports:
      - "127.0.0.1:8000:8000" # For the HTTPS proxy alone.
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import http.client as h; c = h.HTTPConnection('127.0.0.1:8000'); c.request('GET', '/healthz'); assert c.getresponse().status == 200
      interval: 15s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *portal
    command: [eegportal, worker, --workers, "${EEGPORTAL_WORKERS:-2}"]
    healthcheck:
      test: [CMD, eegportal, health]
      interval: 60s
      timeout: 30s
      start_period: 60s

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: portal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?letters and digits}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, portal]
      interval: 5s

  redis: # It needs no volume: the queue is in the database.
    image: redis:7
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s

volumes:
  database:
  files:
  numba:
