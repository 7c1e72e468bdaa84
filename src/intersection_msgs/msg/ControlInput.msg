# Valid for 0.2 s from the stamp, which is that of the state it answers. After that, brake fully.
std_msgs/Header header

float64 accel                   # m/s^2; braking holds the vehicle and never reverses it
float64 steer_rate              # rad/s

# For that full stop: steering angles that keep to the path, the first where the state was measured.
float64[] stop_steer
float64 stop_spacing            # metres from each to the next
