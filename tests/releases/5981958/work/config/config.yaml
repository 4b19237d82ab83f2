format: 1
scale: mine
studies: [mine, firms, splits, recent_cpi]
seed: 4
solver: {fits: simplex, weights: cbc, simulation_weights: simplex, audit: 1}
data:
  stand_in: false
  cpi_units: percent
  urls: {fred_csv: "http://127.0.0.1:9/{series}", goyal_welch: "http://127.0.0.1:9/sheet"}
designs:
  recent_cpi: {first_month: 2000-01, first_forecast: 2004-01, last_month: null, windows: [50]}
scales:
  mine:
    recent_cpi: {step: 2, shard: 0, pool_methods: true}
own_studies:
  mine: {file: own.csv, target: y, time: date, window: 40, horizon: 2, methods: [JMA], quantiles: [0.25], shard: 50}
  firms: {file: panel.csv, target: y, time: year, group: firm, window: 3, methods: [QR], transform: {c: diff}}
  splits: {file: own.csv, target: y, group: firm, splits: 3, methods: [SBIC], predictors: [a, b]}
