FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv
ENV UV_PROJECT_ENVIRONMENT=/opt/ordo UV_COMPILE_BYTECODE=1
WORKDIR /source
COPY pyproject.toml uv.lock ./
RUN uv sync --frozen --no-dev --no-install-project
COPY . .
RUN uv sync --frozen --no-dev --no-editable

FROM python:3.11-slim
RUN useradd --system --create-home ordo && install -d -o ordo -m 700 /data
COPY --from=build /opt/ordo /opt/ordo
ENV PATH=/opt/ordo/bin:$PATH ORDO_DATA_DIR=/data PYTHONUNBUFFERED=1
USER ordo
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=10m \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz', timeout=10)"]
CMD ["ordo", "serve", "--host", "0.0.0.0"]
