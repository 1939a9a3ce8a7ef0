# The paddle-ball. The fields and their defaults are those of halo_train.recipe.Recipe.
default:
  clean_starts: 512
  start_seconds: 5.4  # Six returns.
  pushed: 768
  pushes: 4
  driven: 128
  drive_seconds: 12.0
  faulty: 0
  push_interval: [2.0, 3.7]  # As wide as two bounces, so that pushes come at every phase.
  push_limit_trials: 256
  latent_size: 2
  hidden: [64, 32, 16]
  map_hidden: [32, 32]  # Smaller than the paper's, which keeps the proof short.
  window: 6
  skip: 0
  train_window: 6
  # Two dimensions cannot hold the three of an impact, so they go to what predicts the next one.
  prediction_weight: 100.0
  clean_weight: 20.0
  margin_weight: 1.0
  learning_rate: 0.006
  steps: 2000
  rollout_timestep: 0.002  # A bounce lasts only 16 ms.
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
  clean_starts: 51200  # 40,960 of them train.
  map_hidden: [64, 64, 64]
  train_window: 6
  steps: 5000
  batch: 512
