# The G1 and other bipeds. The fields and their defaults are those of halo_train.recipe.Recipe.
default:
  decrease_weight: 20.0
  reach_weight: 5.0
quick:
  clean_starts: 128
  pushed: 512
  push_limit_trials: 128
  steps: 1500
  check_samples: 512
  fall_trials: 1500
  report_samples: 96
paper:
  clean_starts: 135504  # 108,403 of them train.
  start_seconds: 6.0
  train_window: 8
  steps: 30000
  batch: 512
