# The measured state of one vehicle, at the centre of its rear axle. SI units.
std_msgs/Header header

float64 x
float64 y
float64 yaw
float64 speed
float64 steer                   # front-wheel angle, positive to the left
bool left                       # it has driven off the map and is in nobody's way
bool outside                    # it is off the road, and enters in this state once it is cleared
