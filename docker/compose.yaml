# The twenty vehicles, in RViz on the host's X display:
#   xhost +si:localuser:root && docker compose -f docker/compose.yaml up --build
services:
  demo:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    image: intersection
    command: [ros2, launch, scenario_sim, twenty_vehicles.launch.py, "rviz:=true"]
    environment:
      DISPLAY: ${DISPLAY:-}
      LIBGL_ALWAYS_SOFTWARE: "1"
      QT_X11_NO_MITSHM: "1"
    volumes:
      - /tmp/.X11-unix:/tmp/.X11-unix:ro
      - ../runs:/intersection/runs
    # Fast DDS passes messages between the processes through shared memory.
    shm_size: 512m
    stop_grace_period: 20s
