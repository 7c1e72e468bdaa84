# A rate of zero means "as fast as the vehicle can". Rates are magnitudes.
float32 steering_angle          # rad, of a wheel at the middle of the front axle; left is positive
float32 steering_angle_velocity # rad/s
float32 speed                   # m/s
float32 acceleration            # m/s^2
float32 jerk                    # m/s^3
