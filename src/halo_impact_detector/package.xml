<?xml version="1.0"?>
<package format="3">
  <name>halo_impact_detector</name>
  <version>0.1.0</version>
  <description>Robot descriptions, sample sources and kinematic touchdown detection.</description>
  <maintainer email="halo@example.org">HALO maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>halo_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <!-- From PyPI, as in pyproject.toml: h5py, lz4, mcap, mujoco, numba, pyarrow, rosbags, zstandard; for a live G1, the SDK -->

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
