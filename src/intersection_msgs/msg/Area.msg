# A piece of ground: the polygon, line or point of these corners, grown by the radius.
uint8 REACH=0                   # where the object `id` may be within 1.5 s
uint8 OPEN_CROSSING=1
uint8 CLOSED_CROSSING=2         # vehicles are held before it, as somebody waits
uint8 UNWATCHED=3               # the sensor `id` is silent; with no corners, it watched everything
uint8 kind
string id

float64[] x
float64[] y
float64 radius
