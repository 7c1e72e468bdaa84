# Names, types and order must stay as Autoware has them, here and in the other messages.
unique_identifier_msgs/UUID object_id
float32 existence_probability
ObjectClassification[] classification
TrackedObjectKinematics kinematics
Shape shape
