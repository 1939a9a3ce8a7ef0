<?xml version="1.0"?>
<package format="3">
  <name>halo_rom</name>
  <version>0.1.0</version>
  <description>The reduced-order model, its region of attraction and the gait monitor.</description>
  <maintainer email="halo@example.org">HALO maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>halo_impact_detector</exec_depend>
  <exec_depend>halo_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>lifecycle_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rviz2</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>
  <!-- From PyPI, as in pyproject.toml: jinja2, mujoco, onnxruntime, plotly -->

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
