# The monitor's verdict, sent on each change and as a heartbeat.
# The levels are not ordered by danger: treat STALE as "unknown", never as safe.

uint8 IDLE=0      # Standing or hanging
uint8 OK=1
uint8 WARNING=2   # Outside the region, a state unlike the training data, or a late step
uint8 CRITICAL=3  # A fall is predicted or under way
uint8 STALE=4     # No usable data

std_msgs/Header header         # The stamp is that of the latest sample judged
builtin_interfaces/Time since  # Stamp of the sample that brought this level and reason
uint8 level
string reason
bool in_roa                    # The last touchdown was inside the region of attraction
float64 ratio                  # Its V / c*. NaN if there is none
float64 fall_probability       # NaN if the bundle has no learned fall warning
