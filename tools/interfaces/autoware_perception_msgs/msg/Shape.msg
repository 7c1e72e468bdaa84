# In the object's own frame, in metres.
uint8 BOUNDING_BOX=0            # dimensions.x long and dimensions.y wide
uint8 CYLINDER=1                # dimensions.x across
uint8 POLYGON=2                 # the footprint
uint8 type
geometry_msgs/Polygon footprint
geometry_msgs/Vector3 dimensions
