geometry_msgs/PoseWithCovariance pose_with_covariance
geometry_msgs/TwistWithCovariance twist_with_covariance         # along the object's own axes
geometry_msgs/AccelWithCovariance acceleration_with_covariance

uint8 UNAVAILABLE=0             # nobody knows which way it faces
uint8 SIGN_UNKNOWN=1            # front and back may be swapped
uint8 AVAILABLE=2
uint8 orientation_availability

bool is_stationary
