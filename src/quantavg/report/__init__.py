"""Pages, grids and figures. They show results and decide nothing."""
