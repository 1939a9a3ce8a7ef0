# The public surface of release 0.1.0, as tests/support/surface.py wrote it then.
halo_impact_detector: [HaloError, Samples, Touchdown, detect, load_robot, open_recording]
Samples(): [0 time, 1 q, 2 dq, 3 quat, 4 gyro, 5 accel]
Samples() requires: [time, q, dq, quat, gyro, accel]
Touchdown(): [0 time, 1 foot, 2 state, 3 detected_at=0.0, 4 sliding=False, 5 chatter=False, 6 after_gap=False]
Touchdown() requires: [time, foot, state]
detect(): [0 samples, 1 robot=None]
detect() requires: [samples]
load_robot(): [0 name_or_path]
load_robot() requires: [name_or_path]
open_recording(): [0 path, 1 robot=None, '* joint_topic=None', '* imu_topic=None', '* lowstate_topic=None',
  '* check_crc=True']
open_recording() requires: [path]
halo_rom: [Bundle, Prediction, load_bundle]
Bundle.predict(): [0 self, 1 state, 2 foot=0, 3 steps=9]
Bundle.predict() requires: [self, state]
Bundle.contains(): [0 self, 1 states, 2 feet=0]
Bundle.contains() requires: [self, states]
Bundle.encode(): [0 self, 1 states, 2 feet=0]
Bundle.encode() requires: [self, states]
Bundle.advance(): [0 self, 1 latent]
Bundle.advance() requires: [self, latent]
Bundle.decode(): [0 self, 1 latent, 2 feet=0]
Bundle.decode() requires: [self, latent]
Bundle.save(): [0 self, 1 folder]
Bundle.save() requires: [self, folder]
Prediction(): [0 latent, 1 states, 2 feet]
Prediction() requires: [latent, states, feet]
load_bundle(): [0 source, 1 robot=None]
load_bundle() requires: [source]
halo_sim: []
halo_train: [fit_returns]
fit_returns(): [0 returns, '* latent_size=None', '* steps=None', '* name=''system''', '* state_names=None',
  '* seed=0']
fit_returns() requires: [returns]
halo detect: [argument 1, -h, --help, --out VALUE, --robot VALUE, --lowstate-topic VALUE, --joint-topic
    VALUE, --imu-topic VALUE, --ignore-crc, --json]
halo detect requires: [argument, --out]
halo doctor: [-h, --help, --model VALUE, --duration VALUE, --interface VALUE, --domain VALUE, --topic
    VALUE, --robot VALUE, --ignore-crc, --json]
halo doctor requires: []
halo live: [-h, --help, --model VALUE, --no-monitor, --record VALUE, --duration VALUE, --interface
    VALUE, --domain VALUE, --topic VALUE, --robot VALUE, --ignore-crc, --json]
halo live requires: []
halo replay: [argument 1, -h, --help, --model VALUE, --robot VALUE, --lowstate-topic VALUE, --joint-topic
    VALUE, --imu-topic VALUE, --ignore-crc, --json]
halo replay requires: [argument]
halo run: [argument 1, -h, --help, --policy VALUE, --plugin VALUE, --robot-model VALUE, --seed VALUE,
  --duration VALUE, --push VALUE, --command VALUE, --model VALUE, --record VALUE, --video VALUE, --view,
  --json]
halo run requires: [argument]
halo stand-in: [argument 1, -h, --help, --policy VALUE, --plugin VALUE, --robot-model VALUE, --seed
    VALUE, --domain VALUE, --duration VALUE, --rate 500, --rate 1000, --push VALUE, --from VALUE,
  --loop, --json]
halo stand-in requires: [argument]
halo build: [argument 1, -h, --help, --policy VALUE, --plugin VALUE, --robot-model VALUE, --seed VALUE,
  --out VALUE, --preset default, --preset quick, --preset paper, --quick, --rollouts VALUE, --steps
    VALUE, --latent-size VALUE, --device VALUE, --false-alarm-rate VALUE, --keep-work, --ray VALUE,
  --json]
halo build requires: [argument]
halo collect: [argument 1, -h, --help, --policy VALUE, --plugin VALUE, --robot-model VALUE, --seed
    VALUE, --out VALUE, --preset default, --preset quick, --preset paper, --quick, --rollouts VALUE,
  --ray VALUE, --json]
halo collect requires: [argument]
halo compare: [argument 1, -h, --help, --trials VALUE, --force VALUE, --system VALUE, --seed VALUE,
  --plugin VALUE, --ray VALUE, --json]
halo compare requires: [argument]
halo evaluate: [argument 1, -h, --help, --policy VALUE, --plugin VALUE, --robot-model VALUE, --seed
    VALUE, --model VALUE, --samples VALUE, --quick, --save, --ray VALUE, --json]
halo evaluate requires: [argument]
halo fit: [argument 1, -h, --help, --out VALUE, --from VALUE, --seed VALUE, --preset default, --preset
    quick, --preset paper, --quick, --steps VALUE, --latent-size VALUE, --device VALUE, --robot VALUE,
  --lowstate-topic VALUE, --joint-topic VALUE, --imu-topic VALUE, --ignore-crc, --json]
halo fit requires: [argument, --out]
halo push-test: [argument 1, -h, --help, --policy VALUE, --plugin VALUE, --robot-model VALUE, --seed
    VALUE, --model VALUE, --trials VALUE, --cause push, --cause slip, --cause trip, --cause motor,
  --cause payload, --false-alarm-rate VALUE, --save, --ray VALUE, --json]
halo push-test requires: [argument]
halo report: [argument 1, -h, --help, --recording VALUE, --out VALUE, --figures VALUE, --robot VALUE,
  --lowstate-topic VALUE, --joint-topic VALUE, --imu-topic VALUE, --ignore-crc, --json]
halo report requires: [argument]
halo train-policy: [argument 1, -h, --help, --out VALUE, --iterations VALUE, --envs VALUE, --seed
    VALUE, --device VALUE, --json]
halo train-policy requires: [argument]
commands: [halo]
extras: [train, unitree, ray, dev]
detector parameters: [robot str]
g1_bridge parameters: [interface str, domain int, topic str, check_crc bool]
player parameters: [bag str, robot str, rate float, joint_topic str, imu_topic str, lowstate_topic
    str, wait_for_monitor bool]
markers parameters: [robot str, frame str, rate float]
monitor parameters: [model str, robot str, autostart bool, timeout float, touchdown_timeout float,
  heartbeat float, print_steps bool]
view parameters: [robot str]
simulator parameters: [system str, policy str, model str, plugin str, robot_model str, seed int, duration
    float, rate float, push str, viewer bool, publish_clock bool, frame_prefix str, wait_for_monitor
    bool]
collect_server parameters: [ray str]
collector parameters: [out str, robot str, touchdowns int, save_period float]
fit_server parameters: [device str]
pipeline parameters: [system str, out str, policy str, preset str, iterations int, rollouts int, steps
    int, calibrate bool, seed int]
policy_server parameters: [device str]
halo_rom g1_live.launch.py: ['interface:=', 'domain:=', 'namespace:=', 'params_file:=', 'model:=',
  'autostart:=true', 'markers:=false', 'rviz:=false']
halo_rom g1_live.launch.py requires: [interface]
halo_rom replay.launch.py: ['bag:=', 'robot:=', 'rate:=', 'namespace:=', 'params_file:=', 'model:=',
  'autostart:=true', 'markers:=false', 'rviz:=false']
halo_rom replay.launch.py requires: [bag]
halo_sim g1_sim.launch.py: ['duration:=', 'viewer:=', 'push:=', 'policy:=', 'plugin:=', 'robot_model:=',
  'seed:=', 'rate:=', 'namespace:=', 'params_file:=', 'model:=', 'autostart:=true', 'markers:=false',
  'rviz:=false']
halo_sim g1_sim.launch.py requires: []
halo_sim hopper_sim.launch.py: ['duration:=', 'viewer:=', 'push:=', 'policy:=', 'plugin:=', 'robot_model:=',
  'seed:=', 'rate:=', 'namespace:=', 'params_file:=', 'model:=', 'autostart:=true', 'markers:=false',
  'rviz:=false']
halo_sim hopper_sim.launch.py requires: []
halo_sim paddle_ball_sim.launch.py: ['duration:=', 'viewer:=', 'push:=', 'policy:=', 'plugin:=', 'robot_model:=',
  'seed:=', 'rate:=', 'namespace:=', 'params_file:=', 'model:=', 'autostart:=true', 'markers:=false',
  'rviz:=false']
halo_sim paddle_ball_sim.launch.py requires: []
halo_train train.launch.py: ['system:=', 'out:=', 'policy:=', 'preset:=', 'iterations:=', 'rollouts:=',
  'steps:=', 'calibrate:=', 'seed:=', 'namespace:=', 'params_file:=']
halo_train train.launch.py requires: []
Collect.action: [string system; string policy; string out; string preset "default"; uint32 rollouts;
    uint32 seed; ---; string path; string message; ---; string stage; uint64 done; uint64 total]
Fit.action: ['string[] inputs; string base; string out; string preset "default"; uint32 steps; uint32
    seed; string system; string policy; ---; string path; string message; ---; string stage; uint64
    done; uint64 total']
TrainPolicy.action: [string system; string out; uint32 iterations; uint32 envs; uint32 seed; ---;
    string path; string message; ---; string stage; uint64 done; uint64 total]
GaitStatus.msg: [uint8 IDLE=0; uint8 OK=1; uint8 WARNING=2; uint8 CRITICAL=3; uint8 STALE=4; std_msgs/Header
    header; builtin_interfaces/Time since; uint8 level; string reason; bool in_roa; float64 ratio;
    float64 fall_probability]
MotionFrame.msg: ['std_msgs/Header header; uint64 sequence; string robot; float64[] state; uint8 swing;
    float64[] swing_foot; float64[] acceleration; float64 tilt; float64 height; bool supported; bool
    stepping; uint64 touchdowns']
PreImpactState.msg: ['uint8 LEFT=0; uint8 RIGHT=1; std_msgs/Header header; uint64 sequence; string
    robot; uint8 foot; float64[] state; builtin_interfaces/Time detected_at; bool sliding; bool chatter;
    bool after_gap']
PredictedStep.msg: ['uint8 foot; float64[] latent; float64[] state']
StepPrediction.msg: ['std_msgs/Header header; PreImpactState touchdown; float64[] latent; float64
    ratio; bool in_roa; float64 reconstruction_error; float64 surprise; PredictedStep[] steps']
Push.srv: [geometry_msgs/Vector3 force; ---; bool success; string message]
halo_impact_detector executables: [detector, g1_bridge, player]
node halo_detector: [publisher /halo/frame halo_msgs/msg/MotionFrame, publisher /halo/pre_impact halo_msgs/msg/PreImpactState,
  subscriber /imu/data sensor_msgs/msg/Imu, subscriber /joint_states sensor_msgs/msg/JointState]
halo_rom executables: [markers, monitor, view]
node halo_markers: [publisher /halo/markers visualization_msgs/msg/MarkerArray, subscriber /halo/frame
    halo_msgs/msg/MotionFrame, subscriber /halo/prediction halo_msgs/msg/StepPrediction, subscriber
    /halo/status halo_msgs/msg/GaitStatus]
node halo_monitor: [publisher /diagnostics diagnostic_msgs/msg/DiagnosticArray, publisher /halo/prediction
    halo_msgs/msg/StepPrediction, publisher /halo/scalars/fall_probability std_msgs/msg/Float64, publisher
    /halo/scalars/height std_msgs/msg/Float64, publisher /halo/scalars/level std_msgs/msg/Float64,
  publisher /halo/scalars/ratio std_msgs/msg/Float64, publisher /halo/scalars/reconstruction_error
    std_msgs/msg/Float64, publisher /halo/scalars/surprise std_msgs/msg/Float64, publisher /halo/scalars/tilt
    std_msgs/msg/Float64, publisher /halo/status halo_msgs/msg/GaitStatus, publisher /halo_monitor/transition_event
    lifecycle_msgs/msg/TransitionEvent, service /halo_monitor/change_state lifecycle_msgs/srv/ChangeState,
  service /halo_monitor/get_available_states lifecycle_msgs/srv/GetAvailableStates, service /halo_monitor/get_available_transitions
    lifecycle_msgs/srv/GetAvailableTransitions, service /halo_monitor/get_state lifecycle_msgs/srv/GetState,
  service /halo_monitor/get_transition_graph lifecycle_msgs/srv/GetAvailableTransitions, subscriber
    /halo/frame halo_msgs/msg/MotionFrame, subscriber /halo/pre_impact halo_msgs/msg/PreImpactState]
node halo_view: [subscriber /halo/prediction halo_msgs/msg/StepPrediction, subscriber /halo/status
    halo_msgs/msg/GaitStatus]
halo_sim executables: [simulator, start]
node halo_simulator: [publisher /clock rosgraph_msgs/msg/Clock, publisher /imu/data sensor_msgs/msg/Imu,
  publisher /joint_states sensor_msgs/msg/JointState, service /halo/push halo_msgs/srv/Push, service
    /halo/reset std_srvs/srv/Trigger, subscriber /cmd_vel geometry_msgs/msg/Twist]
halo_train executables: [collect_server, collector, fit_server, pipeline, policy_server]
node halo_collect_server: [publisher /halo/collect/_action/feedback halo_msgs/action/Collect_FeedbackMessage,
  service /halo/collect/_action/get_result halo_msgs/action/Collect_GetResult, service /halo/collect/_action/send_goal
    halo_msgs/action/Collect_SendGoal]
node halo_collector: [service /halo/save_dataset std_srvs/srv/Trigger, subscriber /halo/frame halo_msgs/msg/MotionFrame,
  subscriber /halo/pre_impact halo_msgs/msg/PreImpactState]
node halo_fit_server: [publisher /halo/fit/_action/feedback halo_msgs/action/Fit_FeedbackMessage,
  service /halo/fit/_action/get_result halo_msgs/action/Fit_GetResult, service /halo/fit/_action/send_goal
    halo_msgs/action/Fit_SendGoal]
node halo_policy_server: [publisher /halo/train_policy/_action/feedback halo_msgs/action/TrainPolicy_FeedbackMessage,
  service /halo/train_policy/_action/get_result halo_msgs/action/TrainPolicy_GetResult, service /halo/train_policy/_action/send_goal
    halo_msgs/action/TrainPolicy_SendGoal]
