# A failed download stops the run, so that no report on stand-in data is published.
data:
  stand_in: false
