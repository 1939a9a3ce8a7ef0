# The robot's state just before a foot landed.

uint8 LEFT=0   # Also the only foot of a robot that has one
uint8 RIGHT=1

# The stamp is the time of the landing. The state is in the section frame: its origin is the other
# foot's sole, z is up, and x is that foot's heading.
std_msgs/Header header

# Counts the detector's messages on halo/pre_impact and halo/frame together, from 1, so that a
# subscriber to both can restore their order. Other publishers leave it at 0.
uint64 sequence

string robot  # The robot's name. If it is given, the monitor checks it against its bundle
uint8 foot    # The foot that landed

# For a biped: pelvis position (3), pelvis quaternion w, x, y, z (4), joint angles, pelvis linear
# velocity (3), pelvis angular velocity (3), joint velocities. SI units.
float64[] state

builtin_interfaces/Time detected_at  # Stamp of the sample that confirmed the landing
bool sliding    # The stance foot slid, or the foot landed in a skid
bool chatter    # The foot had barely left the ground
bool after_gap  # The first touchdown since the stream began or broke off
