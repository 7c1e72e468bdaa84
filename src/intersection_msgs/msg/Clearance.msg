# How far one vehicle may drive, in metres along its path.
std_msgs/Header header          # the stamp is that of the vehicle's newest state at the planner

uint64 epoch                    # names the planner process; a later one has a larger number
uint64 sequence                 # counts up within an epoch
uint32 trip                     # checksum of the vehicle's info and path

float64 progress                # granted; the planner never takes it back. -inf only says hello,
                                # and inf says that the planner knows that the vehicle has left
float64 hold                    # stop here if still possible; inf for no hold, -inf to halt
float64 margin                  # how far the body may stray from its path
bool recall                     # please stop, and then hand back what is left of the grant

# A planner that leaves `planner` at 0 says none of the following.
uint64 planner                  # tells planners of one epoch apart; the larger number counts
uint64 visit                    # the grant is for this visit alone; 0 only says hello
uint32 proposed                 # checksum of the newest trip that the vehicle has announced
bool offered                    # it may be following another path: take this only if it can be kept
float64 passed                  # how far the vehicle has surely come; -inf if that is not known

uint8 reason                    # why the planner keeps it standing, as in TrackerStatus
string waits_for

# The part of the grant that counts on other vehicles' momentum. From opens_after[k] seconds after
# this was received, the grant reaches to opens_to[k]. Both rise. A tracker may ignore them.
float64[] opens_after
float64[] opens_to

# While the planner looks out for objects. Both times are seconds from the stamp, or 0 for none.
float64 hold_lasts              # with no newer clearance by then, brake fully
float64 stand_by                # keep slow enough to stand by then, should no newer one come
float64[] wait_at               # empty, or a place not before `hold`: brake early and gently for it
