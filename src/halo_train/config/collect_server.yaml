# The parameters of halo_collect_server, at their defaults.
/**:
  ros__parameters:
    # HOST:PORT of a Ray cluster to simulate on. Empty simulates here.
    ray: ""
