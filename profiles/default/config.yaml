# Snakemake reads these defaults by itself.
rerun-incomplete: true # resume after a crash
scheduler: greedy # the default scheduler solves an integer program for every batch of jobs
