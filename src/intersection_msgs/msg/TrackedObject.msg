# A road user that does not take part, as a sensor sees it. SI units.
string id                       # it may change from one report to the next

uint8 UNKNOWN=0                 # it is taken to be as quick as a cyclist
uint8 PEDESTRIAN=1
uint8 CYCLIST=2
uint8 VEHICLE=3
uint8 OBSTACLE=4                # it does not move by itself
uint8 kind

float64 x                       # of its centre
float64 y
float64 yaw
float64 vx                      # along the frame's axes; NaN if the sensor cannot tell
float64 vy

# Its outline: a box that is grown by the radius. With all three at 0, the usual size of its kind.
float64 radius
float64 length
float64 width

float64 position_noise          # a standard deviation
