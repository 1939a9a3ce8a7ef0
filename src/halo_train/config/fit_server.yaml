# The parameters of halo_fit_server, at their defaults.
/**:
  ros__parameters:
    # torch's device: cpu, or cuda (untried).
    device: "cpu"
