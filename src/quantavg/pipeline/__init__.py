"""What the Snakemake rules run: configuration, planning, shards and their bookkeeping."""
