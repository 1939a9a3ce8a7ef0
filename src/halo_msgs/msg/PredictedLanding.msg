# Where and when one foot will land.

uint8 foot           # As in PreImpactState
float64 x            # The sole's place in the section frame of the latest touchdown, m
float64 y
float64 yaw          # Its heading there, rad
float64 radius       # 90% of landings fall within this of x and y, m. NaN if not calibrated
float64 time         # Seconds after the latest touchdown
float64 time_radius  # 90% of landings come within this of that time, s. NaN if not calibrated
