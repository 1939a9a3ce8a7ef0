<?xml version="1.0"?>
<package format="3">
  <name>halo_train</name>
  <version>0.1.0</version>
  <description>Policy training, data collection, model fitting and stability analysis.</description>
  <maintainer email="halo@example.org">HALO maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>action_msgs</exec_depend>
  <exec_depend>halo_impact_detector</exec_depend>
  <exec_depend>halo_msgs</exec_depend>
  <exec_depend>halo_rom</exec_depend>
  <exec_depend>halo_sim</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <!-- From PyPI, as in pyproject.toml: onnx, pytorch-optimizer, rsl-rl-lib, tensorboard, threadpoolctl, torch; optionally ray -->

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
