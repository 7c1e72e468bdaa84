# A part of a path with a speed limit of its own. It holds while the rear axle is on that part.
float64 start                   # metres along the path
float64 end
float64 speed_limit             # m/s
