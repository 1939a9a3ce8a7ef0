# The 29-DoF G1 in simulation. The fields are those of halo_sim.systems.system.System.
like: g1
robot: g1_29dof
motor_slots: null
