# docker build -t neuraltb .
# docker run --gpus all -v "$PWD":/data neuraltb run demo --out demo
#
# For a CPU-only image, add: --build-arg TORCH_OPTIONS="--index-url https://download.pytorch.org/whl/cpu"
# This file has never been built: no Docker engine was at hand.
FROM python:3.11-slim

ARG TORCH_OPTIONS=""
RUN pip install --no-cache-dir torch==2.13.0 $TORCH_OPTIONS
COPY pyproject.toml README.md LICENSE /source/
COPY neuraltb /source/neuraltb
RUN pip install --no-cache-dir /source && rm -r /source \
    && useradd --create-home --uid 1000 neuraltb \
    && install -d -m 1777 /data /cache

USER neuraltb
ENV HF_HOME=/cache/huggingface NUMBA_CACHE_DIR=/cache/numba
VOLUME ["/data", "/cache"]
WORKDIR /data
ENTRYPOINT ["neuraltb"]
CMD ["--help"]
