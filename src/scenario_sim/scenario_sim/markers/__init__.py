"""The picture on /markers. These names need no ROS; the modules beside them do."""

TOPIC = "/markers"
TF = "/tf"
TF_STATIC = "/tf_static"

JUNCTION_FRAME = "junction"
"""The middle of the zones. The RViz layout looks at it, wherever the map's origin is."""
