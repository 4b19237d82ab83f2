"""What the compiled solvers are built from."""
