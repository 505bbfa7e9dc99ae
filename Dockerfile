# Both images must be the same Debian or Ubuntu release, and the first must have Go.
ARG BUILD_IMAGE=golang:1.26-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
ARG GOPROXY
RUN apt-get update && apt-get install -y --no-install-recommends \
    make gcc libc6-dev pkg-config dpkg-dev libgdal-dev libopenblas-dev liblapacke-dev
COPY . /source
RUN make -C /source deb

FROM ${RUNTIME_IMAGE}
COPY --from=build /source/dist/*.deb /tmp/
RUN apt-get update && apt-get install -y --no-install-recommends /tmp/*.deb \
    && rm -rf /tmp/*.deb /var/lib/apt/lists/* /var/cache/apt/archives/*.deb \
    && useradd --uid 10001 --create-home hsiclean && install -d -o hsiclean /data
USER 10001
WORKDIR /data
ENTRYPOINT ["hsiclean"]
CMD ["--help"]
