# How far one vehicle may drive, in metres along its path.
std_msgs/Header header

uint64 epoch                    # names the planner process; a later one has a larger number
uint64 sequence                 # counts up within an epoch
uint32 trip                     # checksum of the vehicle's info and path

float64 progress                # granted for good, never taken back; -inf grants nothing
float64 hold                    # stop here if still possible, whatever was granted; inf for no hold
float64 margin                  # how far the body may stray from its path
