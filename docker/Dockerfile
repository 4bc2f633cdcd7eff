FROM python:3.11-slim AS build
RUN python -m venv /opt/eegportal
COPY requirements.txt /source/
RUN /opt/eegportal/bin/pip install --no-cache-dir --no-deps --requirement /source/requirements.txt
COPY . /source
RUN /opt/eegportal/bin/pip install --no-cache-dir --no-deps /source

FROM python:3.11-slim
RUN useradd --uid 1000 --create-home portal \
    && install -d -o portal -g portal /data /data/files /data/home /data/numba
COPY --from=build /opt/eegportal /opt/eegportal
ENV PATH=/opt/eegportal/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    EEGPORTAL_HOME=/data/home \
    NUMBA_CACHE_DIR=/data/numba
USER portal
WORKDIR /data
EXPOSE 8000
CMD ["eegportal", "web", "--bind", "0.0.0.0:8000"]
