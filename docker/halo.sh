#!/bin/sh
# The `halo` command, which a colcon build does not install. It works under `docker exec` too.
exec halo-entrypoint python -m halo_impact_detector.cli "$@"
