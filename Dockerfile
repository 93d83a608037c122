# An image that runs the node whose folder is mounted at /etc/asymm. See docs/compose.md.
ARG BASE_IMAGE=debian:bookworm-slim

# Builds the Debian packages in /build, so that debian/control is the one list of what is needed.
FROM $BASE_IMAGE AS packages
ARG DEBIAN_FRONTEND=noninteractive
ARG DEB_BUILD_OPTIONS
WORKDIR /build/asymm
COPY debian/control debian/
RUN apt-get update && apt-get build-dep -y --no-install-recommends -P nocheck .
COPY . .
RUN DEB_BUILD_OPTIONS="nocheck noautodbgsym $DEB_BUILD_OPTIONS" \
    dpkg-buildpackage --build=binary --no-sign --build-profiles=nocheck

FROM $BASE_IMAGE
ARG DEBIAN_FRONTEND=noninteractive
COPY --from=packages /build/asymm_*.deb /tmp/
# The standalone tools keep systemd itself out. The state folder is open, since a container runs as
# whoever owns its key.
RUN apt-get update && apt-get install -y --no-install-recommends \
        systemd-standalone-sysusers systemd-standalone-tmpfiles /tmp/asymm_*.deb && \
    rm -rf /tmp/asymm_*.deb /var/lib/apt/lists/* && \
    install -d -m 1777 /var/lib/asymm
ENV ASYMM_STATE=/var/lib/asymm ASYMM_CONTROL=ipc:///var/lib/asymm/control.sock
# Spares each program a second start; see Threads in docs/operating.md.
ENV OPENBLAS_NUM_THREADS=1
USER 65532:65532
# Healthy means that the daemon answers. One that waits for a neighbour is healthy.
HEALTHCHECK --interval=10s --timeout=10s --start-period=1m \
    CMD asymmctl status -c /etc/asymm/node.yaml --timeout 5 || exit 1
CMD ["asymmd", "-c", "/etc/asymm/node.yaml"]
