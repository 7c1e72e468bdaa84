# Who goes first in one zone, and the zone's extent along each path in metres.
string first
string second
float64 first_enter
float64 first_exit
float64 second_enter
float64 second_exit
