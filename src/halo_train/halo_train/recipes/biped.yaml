# The G1 and other bipeds. The fields and their defaults are those of halo_train.recipe.Recipe.
default:
  history: 6
  hidden: [160, 128]
  map_hidden: [96, 96]
  train_window: 10
  encoded: 2
  later_windows: 0.4
  squared: false
  reconstruction_weight: 0.3
  latent_weight: 0.2
  margin_noise: 0.3
  weight_decay: 0.15
  batch: 96
  steps: 6000
  missed_falls: 0.0175  # To keep under 2%: the next of a row of pushes cuts a slow fall short.
quick:
  clean_starts: 64
  driven: 640
  faulty: 320
  pushed: 768
  timestep: 0.004
  push_limit_trials: 128
  steps: 2000
  fall_trials: 2048
  report_samples: 96
  verdict_trials: 16
paper:
  clean_starts: 135504  # 108,403 of them train.
  start_seconds: 6.0
  hidden: [256, 128, 64]
  map_hidden: [128, 128, 128]
  train_window: 8
  steps: 30000
  batch: 512
