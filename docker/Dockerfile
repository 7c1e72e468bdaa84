# From the checkout's root: docker build -f docker/Dockerfile -t intersection .
FROM ros:jazzy

RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        libssl-dev python3-dev python3-venv ros-jazzy-ackermann-msgs ros-jazzy-rviz2 \
        ros-jazzy-autoware-perception-msgs \
    && rm -rf /var/lib/apt/lists/*

WORKDIR /intersection
COPY . .
RUN ["bash", "-c", "source /opt/ros/jazzy/setup.bash && PIP_NO_CACHE_DIR=1 make setup"]

# `ros2 launch` shuts its nodes down in order, and so leaves a whole bag, only on Ctrl-C.
STOPSIGNAL SIGINT
ENTRYPOINT ["bash", "-c", "source tools/env.sh && exec \"$@\"", "bash"]
CMD ["make", "demo"]
