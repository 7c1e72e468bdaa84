# Relative velocities and the passing order. A plan never permits motion: only a Clearance does.
std_msgs/Header header          # times count from the stamp

uint64 epoch                    # names the planner process; a later one has a larger number
uint64 revision                 # counts up within an epoch

string error                    # why there is no plan for some or all; otherwise empty

float64[] times
VehiclePlan[] vehicles
Passing[] passing_order

uint64 planner                  # as in a Clearance
uint64[] visits                 # the visit that each of `vehicles` is for; 0, or none, for any
