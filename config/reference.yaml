# What `make reference` runs: every study at its published counts, and never on stand-in data.
scale: paper
data: {stand_in: false}
