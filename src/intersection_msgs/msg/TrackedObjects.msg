# All that one sensor sees. Send it ten times a second, also when it is empty.
std_msgs/Header header          # stamped when measured, by any clock that runs on; frame map

string sensor                   # tells sensors apart
float64 age                     # seconds from the measurement until this was sent, if known
TrackedObject[] objects
