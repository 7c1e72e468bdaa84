"""The picture on /markers. These names need no ROS; the modules beside them do."""

TOPIC = "/markers"
TF = "/tf"
TF_STATIC = "/tf_static"

JUNCTION_FRAME = "junction"
"""Where the paths cross. RViz draws from here, however far off the map's origin is."""
