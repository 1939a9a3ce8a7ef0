# HALO on ROS 2 Jazzy, for amd64 and arm64. From the repository's root:
#   docker build -f docker/Dockerfile --target monitor -t halo:monitor .
#   docker build -f docker/Dockerfile --target full -t halo:full .

# Ubuntu drops old package versions from its archive. locks/jazzy.txt pins the Python ones.
# hadolint global ignore=DL3008

FROM ros:jazzy-ros-base AS build
SHELL ["/bin/bash", "-o", "pipefail", "-c"]
# pip must not see the system's packages, which the smaller runtime image may lack. They are
# switched on afterwards, for colcon and rclpy.
RUN apt-get update \
    && apt-get install -y --no-install-recommends python3-dev python3-venv \
    && rm -rf /var/lib/apt/lists/* \
    && python3 -m venv /opt/halo/venv
ENV PATH=/opt/halo/venv/bin:$PATH \
    CYCLONEDDS_HOME=/opt/halo/cyclonedds \
    LOCK=jazzy \
    PIP_NO_CACHE_DIR=1
WORKDIR /checkout
COPY locks/jazzy.txt locks/
COPY scripts/install_sdk.sh scripts/locked.sh scripts/
RUN bash scripts/install_sdk.sh && bash scripts/locked.sh monitor

FROM build AS build-monitor
COPY src src
# Under the environment's Python, colcon points the nodes' first lines at it.
# hadolint ignore=SC1091
RUN . /opt/ros/jazzy/setup.bash \
    && sed -i '/system-site-packages/s/false/true/' /opt/halo/venv/pyvenv.cfg \
    && python -m colcon build --merge-install --install-base /opt/halo/ros \
        --packages-up-to halo_rom

FROM build AS build-full
ARG TORCH_INDEX=https://download.pytorch.org/whl/cpu
RUN pip install --no-deps --index-url "$TORCH_INDEX" "$(grep -o '^torch==[0-9.]*' locks/jazzy.txt)" \
    && bash scripts/locked.sh core train
COPY src src
# hadolint ignore=SC1091
RUN . /opt/ros/jazzy/setup.bash \
    && sed -i '/system-site-packages/s/false/true/' /opt/halo/venv/pyvenv.cfg \
    && python -m colcon build --merge-install --install-base /opt/halo/ros

FROM ros:jazzy-ros-core AS runtime
ENV PATH=/opt/halo/venv/bin:$PATH \
    CYCLONEDDS_HOME=/opt/halo/cyclonedds \
    NUMBA_CACHE_DIR=/var/cache/halo \
    PYTHONUNBUFFERED=1
COPY docker/entrypoint.sh /usr/local/bin/halo-entrypoint
COPY docker/halo.sh /usr/local/bin/halo
COPY scripts/warm_up.py /usr/local/share/halo/
RUN install -d -o 1000 -g 1000 /data /var/cache/halo
WORKDIR /data
STOPSIGNAL SIGINT
ENTRYPOINT ["halo-entrypoint"]

# The detector, the monitor and the live verbs: no simulator, no torch and no compiler.
FROM runtime AS monitor
COPY --from=build-monitor /opt/halo /opt/halo
USER 1000:1000
RUN halo-entrypoint python /usr/local/share/halo/warm_up.py
CMD ["halo", "--help"]

FROM runtime AS full
# OSMesa renders video without a screen.
RUN apt-get update \
    && apt-get install -y --no-install-recommends libosmesa6 ros-jazzy-tf2-msgs \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build-full /opt/halo /opt/halo
USER 1000:1000
RUN halo-entrypoint python /usr/local/share/halo/warm_up.py
CMD ["ros2", "launch", "halo_sim", "g1_sim.launch.py"]
