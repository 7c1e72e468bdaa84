# A vehicle announces itself with this, latched, on /vehicles. SI units.
std_msgs/Header header

string id
string ns                       # its topics are /<ns>/path, /<ns>/state and so on

float64 length
float64 width
float64 wheelbase
float64 rear_overhang           # rear axle to rear bumper

float64 max_speed
float64 max_accel
float64 max_decel               # positive; safety rests on the brakes giving this
float64 max_steer
float64 max_steer_rate
float64 max_lateral_accel
float64 actuator_lag            # time constant from commanded to real acceleration

float64 position_noise          # standard deviations of the measured state
float64 yaw_noise
float64 speed_noise

float64 start                   # roughly where it stands, in metres along its path
float64 goal                    # in metres along its path; 0 means the path's end
bool leaves                     # at the goal it drives off the map instead of parking
Stretch[] stretches             # speed limits on parts of its path; the lowest of them holds

bool outside                    # it is announced off the road, and waits there for a clearance
bool withdrawn                  # it is off the road for good; only id and ns count

float64 steer_lag               # time constant with which the wheels follow the commanded angle
float64 steer_delay             # seconds before they begin to
float64 odometry_age            # seconds from a measurement until its state is sent
float64 least_speed             # a smaller speed command does not move it
float64 driver_timeout          # seconds for which it may roll on after a control has expired
float64 max_yaw_rate            # if not 0, it is a differential drive, and wheelbase, max_steer
                                # and max_steer_rate follow from this

float64 hardest_decel           # the most that it can ever slow down; 0 if it may stop dead
