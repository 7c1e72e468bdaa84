# One vehicle's share of a plan.
string id
uint32 trip                     # checksum of the vehicle's info and path
float64 clock_offset            # add to the plan's stamp to get its time 0 on this vehicle's clock
float64[] progress              # metres along its path at each of the plan's times
float64[] alpha                 # speed as a fraction of its top speed, from each time to the next
