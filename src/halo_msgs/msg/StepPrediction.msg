# The reduced-order model's view of one touchdown, and the steps that it expects next.

std_msgs/Header header        # As in the touchdown
PreImpactState touchdown
float64[] latent              # The touchdown's latent state z
float64 ratio                 # V(z) / c*
bool in_roa                   # The ratio is at most 1
float64 reconstruction_error  # RMS normalised error of decoding z
float64 surprise              # RMS normalised gap between the state and its prediction
PredictedStep[] steps         # The next 9 steps
