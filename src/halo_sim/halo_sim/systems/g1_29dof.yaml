# The 29-DoF G1 in simulation. The fields are those of halo_sim.systems.settings.Settings.
like: g1
