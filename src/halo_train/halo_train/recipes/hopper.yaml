# The planar hopper. The fields and their defaults are those of halo_train.recipe.Recipe.
default:
  clean_starts: 768
  start_seconds: 11.0  # Eight returns.
  pushed: 1024
  pushes: 4
  driven: 128
  drive_seconds: 16.0
  faulty: 0
  push_interval: [2.6, 3.8]  # As wide as one hop, so that pushes come at every phase.
  push_limit_trials: 256
  latent_size: 4
  hidden: [64, 32, 16]
  map_hidden: [32, 32]  # Smaller than the paper's, which keeps the proof short.
  window: 8
  skip: 0
  train_window: 6
  squared: false
  prediction_weight: 3.0
  clean_weight: 3.0
  margin_weight: 1.0
  steps: 5000
  batch: 256
  fall_trials: 800
  report_samples: 128
quick:
  clean_starts: 128
  pushed: 128
  push_limit_trials: 64
  steps: 1000
  fall_trials: 400
  report_samples: 32
  verdict_trials: 24
paper:
  clean_starts: 102400  # 81,920 of them train.
  map_hidden: [64, 64, 64]
  train_window: 8
  steps: 15000
  batch: 1024
