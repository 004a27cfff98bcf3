# An image that holds Assay and its clang:
#
#     podman build -t assay .
#     podman run --rm -v "$PWD:$PWD" -w "$PWD" assay check
#
# docs/builds.md says what else a project needs in it.

FROM debian:12-slim AS build
RUN apt-get update && apt-get install -y --no-install-recommends make
COPY . /source
RUN make -C /source clean deb

FROM debian:12-slim
COPY --from=build /source/build/assay_*.deb /tmp/
RUN apt-get update && apt-get install -y --no-install-recommends /tmp/assay_*.deb git && \
    rm -rf /tmp/assay_*.deb /var/lib/apt/lists/*
ENTRYPOINT ["assay"]
CMD ["check"]
