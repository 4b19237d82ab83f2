"""The replication: one folder for each paper."""
