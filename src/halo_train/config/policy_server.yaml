# The parameters of halo_policy_server, at their defaults.
/**:
  ros__parameters:
    # torch's device: cpu, or cuda (untried).
    device: "cpu"
