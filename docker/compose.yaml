# From the repository's root:
#   docker compose -f docker/compose.yaml up sim
#   HALO_INTERFACE=eth0 HALO_MODEL=my_g1 docker compose -f docker/compose.yaml up live
#   docker compose -f docker/compose.yaml run --rm live halo doctor --interface eth0
# HALO_DATA is the folder of bags and bundles, and HALO_MODEL a bundle inside it.
name: halo

x-common: &common
  init: true
  # DDS needs the host's interfaces, and its shared memory to reach nodes outside the container.
  network_mode: host
  ipc: host
  volumes:
    - ${HALO_DATA:-..}:/data
  environment:
    # ROS topics stay on this computer. The SDK reaches the robot by its own interface.
    ROS_AUTOMATIC_DISCOVERY_RANGE: ${ROS_AUTOMATIC_DISCOVERY_RANGE:-LOCALHOST}
    ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
    HALO_INTERFACE: ${HALO_INTERFACE:-}
    HALO_MODEL: ${HALO_MODEL:-}

services:
  sim:
    <<: *common
    image: halo:full
    build: {context: .., dockerfile: docker/Dockerfile, target: full}
    command: [ros2, launch, halo_sim, g1_sim.launch.py]

  live:
    <<: *common
    profiles: [live]
    image: halo:monitor
    build: {context: .., dockerfile: docker/Dockerfile, target: monitor}
    command:
      - bash
      - -c
      - >-
        exec ros2 launch halo_rom g1_live.launch.py
        "interface:=$${HALO_INTERFACE:?name the interface that is cabled to the robot}"
        $${HALO_MODEL:+"model:=$$HALO_MODEL"}
