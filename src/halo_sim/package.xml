<?xml version="1.0"?>
<package format="3">
  <name>halo_sim</name>
  <version>0.1.0</version>
  <description>MuJoCo simulation of legged robots under learned policies.</description>
  <maintainer email="halo@example.org">HALO maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>halo_impact_detector</exec_depend>
  <exec_depend>halo_msgs</exec_depend>
  <exec_depend>halo_rom</exec_depend>
  <exec_depend>lifecycle_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pil</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <!-- From PyPI, as in pyproject.toml: imageio-ffmpeg, mujoco, onnx, onnxruntime -->

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
