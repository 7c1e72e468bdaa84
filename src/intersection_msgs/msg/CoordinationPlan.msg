# Relative velocities and the passing order. A plan never permits motion: only a Clearance does.
std_msgs/Header header          # times count from the stamp

uint64 epoch                    # names the planner process; a later one has a larger number
uint64 revision                 # counts up within an epoch

string error                    # why there is no plan; empty when there is one

float64[] times
VehiclePlan[] vehicles
Passing[] passing_order
