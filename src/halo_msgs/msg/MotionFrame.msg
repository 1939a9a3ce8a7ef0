# The robot's motion between touchdowns, at 50 Hz. Vectors are in the stance foot's section frame.

std_msgs/Header header   # The stamp is that of the sensor sample
uint64 sequence          # As in PreImpactState
string robot
float64[] state          # Laid out as in PreImpactState. All NaN if the sample was unusable
uint8 swing              # The foot that is not the frame's origin
float64[] swing_foot     # Position in m (3) and velocity in m/s (3) of that foot's sole
float64[] acceleration   # The IMU's mean specific force since the last frame, m/s^2 (3)
float64 tilt             # Angle of the base from upright, rad
float64 height           # Height of the base above the lower sole, m
bool supported           # False while the robot hangs
bool stepping            # False while the robot stands on both feet
uint64 touchdowns        # How many touchdowns the stream reported before this frame
