ARG BASE=python:3.13-slim-trixie

# hadolint ignore=DL3006
FROM ${BASE} AS build
ENV PATH=/opt/qapnet/bin:$PATH PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY requirements.txt .
RUN python3 -m venv /opt/qapnet \
    && pip install --only-binary :all: --no-deps --requirement requirements.txt
COPY pyproject.toml README.md ./
COPY examples examples
COPY qapnet qapnet
COPY service service
COPY solver solver
RUN pip install --no-deps . \
    && pip check \
    && python3 -m qapnet.service.replica.prebuilt /opt/qapnet/kernels

# hadolint ignore=DL3006
FROM ${BASE}
COPY --from=build /opt/qapnet /opt/qapnet
ENV PATH=/opt/qapnet/bin:$PATH QAPNET_HOST=0.0.0.0 \
    QAPNET_PREBUILT_KERNELS=/opt/qapnet/kernels PYTHONUNBUFFERED=1
USER 10001:10001
EXPOSE 8000
# The start period covers compiling, on a CPU for which the image has no kernels.
HEALTHCHECK --interval=10s --timeout=5s --start-period=180s \
    CMD ["python3", "-m", "qapnet.service.replica.health"]
ENTRYPOINT ["qapnet"]
CMD ["serve"]
