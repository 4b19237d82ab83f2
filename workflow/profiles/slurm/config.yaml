# The rules state their memory and time. Add your site's account and partition with --default-resources.
executor: slurm
jobs: 100
cores: 100
latency-wait: 60
show-failed-logs: true # a job on a node has no console
slurm-status-command: squeue # sacct needs an accounting database, which not every cluster has
slurm-init-seconds-before-status-checks: 10
