# A server with systemd and SSH. It has what the package depends on, since it will have no way out,
# but not the package. All copies trust one SSH key, which is made here and thrown away with them.
ARG BASE_IMAGE
FROM $BASE_IMAGE
ARG DEBIAN_FRONTEND=noninteractive
ARG DEPENDS
RUN apt-get update && \
    apt-get satisfy -y --no-install-recommends "systemd, openssh-server, sudo, $DEPENDS" && \
    rm -f /usr/sbin/policy-rc.d && \
    systemctl mask apt-daily.timer apt-daily-upgrade.timer getty.target
RUN useradd -m user && echo 'user ALL=NOPASSWD: ALL' >/etc/sudoers.d/user && \
    runuser -u user -- ssh-keygen -q -t ed25519 -N '' -f /home/user/.ssh/id_ed25519 && \
    install -D -m 600 /home/user/.ssh/id_ed25519.pub /root/.ssh/authorized_keys && \
    sed 's/^/*.example.org /' /etc/ssh/ssh_host_ed25519_key.pub >/etc/ssh/ssh_known_hosts
