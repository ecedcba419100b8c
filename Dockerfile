# docker build -t neuraltb .                             for NVIDIA GPUs: CUDA 13, which needs driver 580 or later
# docker build -t neuraltb --build-arg CUDA=12.6 .       for an older driver, from 525 on
# docker build -t neuraltb --build-arg VARIANT=cpu .     much smaller
#
# docs/clusters.md says how to run it, and what has been tried. BASE may be any image with Python 3.11 and venv.
ARG BASE=python:3.11.13-slim-bookworm
FROM $BASE

# Torch's wheels bring their own CUDA libraries, so only the driver comes from the host.
ARG VARIANT=cuda
ARG CUDA=
ARG TORCH_CPU_INDEX=https://download.pytorch.org/whl/cpu
COPY deploy/install.sh deploy/constraints.txt /source/deploy/
COPY pyproject.toml README.md LICENSE /source/
COPY neuraltb /source/neuraltb
RUN sh /source/deploy/install.sh /opt/neuraltb "$VARIANT" \
    && rm -r /source \
    && install -d -m 1777 /data /cache

# Any user id works. Torch asks for a user's name, which an id from outside does not have.
USER 1000:1000
ENV PATH=/opt/neuraltb/bin:$PATH \
    USER=neuraltb \
    HOME=/cache \
    HF_HOME=/cache/huggingface \
    NUMBA_CACHE_DIR=/cache/numba
VOLUME ["/data", "/cache", "/tmp"]
WORKDIR /data
ENTRYPOINT ["neuraltb"]
CMD ["--help"]
