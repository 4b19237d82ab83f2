# Snakemake reads these defaults by itself.
rerun-incomplete: true # resume after a crash
nolock: true # the workflow takes a lock of its own, which a crash frees
scheduler: greedy # the default scheduler solves an integer program for every batch of jobs
