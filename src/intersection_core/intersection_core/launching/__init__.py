"""Nodes as a list of processes, which `ros2 launch` or the supervisor starts."""
