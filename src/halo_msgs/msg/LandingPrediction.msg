# The next footsteps in metres. They assume that the command stays and that nothing pushes.

std_msgs/Header header        # As in the touchdown
PredictedLanding landed       # The touchdown itself, with a time and radii of 0
PredictedLanding[] landings   # The next 9
