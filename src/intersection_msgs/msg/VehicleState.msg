# The measured state of one vehicle, at the centre of its rear axle. SI units.
std_msgs/Header header

float64 x
float64 y
float64 yaw
float64 speed
float64 steer                   # front-wheel angle, positive to the left
bool left                       # it has driven off the map and is in nobody's way
bool outside                    # it is off the road, and enters in this state once it is cleared

# How far the set points, when this is sent, are ahead of `speed` and `steer`.
float64 speed_lead              # needed with an odometry_age or a least_speed; 0 if unknown
float64 steer_lead              # needed with an odometry_age, a steer_lag or a steer_delay

uint32 queued_behind            # while it is outside: how many wait behind it, yet to be announced
