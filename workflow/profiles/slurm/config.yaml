# Memory is about twice the measured peak, and time over five times the longest measured job at paper
# scale (docs/performance.md). Add your site's account and partition with --default-resources.
executor: slurm
jobs: 100
cores: 100
latency-wait: 60
slurm-status-command: squeue # sacct needs an accounting database, which not every cluster has
slurm-init-seconds-before-status-checks: 10
default-resources:
  mem_mb: 1000
  runtime: 10 # minutes
set-resources:
  estimate:
    runtime: 30
