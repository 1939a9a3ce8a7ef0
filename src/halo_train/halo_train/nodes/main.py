"""The package's ROS executables."""

from functools import partial

from halo_impact_detector.nodes.runtime import run

collect_server = partial(run, "halo_train.nodes.servers", "CollectServer")
collector = partial(run, "halo_train.nodes.collector", "CollectorNode")
fit_server = partial(run, "halo_train.nodes.servers", "FitServer")
pipeline = partial(run, "halo_train.nodes.pipeline", "PipelineNode")
policy_server = partial(run, "halo_train.nodes.servers", "PolicyServer")
