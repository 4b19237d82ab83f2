# Defaults. To change one, put just that key in a file of your own, and give it to `quantavg run --config-file`
# or `snakemake --configfile`. config/README.md lists every key.
format: 1

scale: quick # one of `scales` below
studies: [all] # or names, such as [lu_su_wage, tu_bodyfat]
seed: 1
refresh: false # get the data again before running

solver:
  fits: simplex # candidate models, refits and tuning: simplex or cbc
  weights: cbc # the final weights on real data
  simulation_weights: simplex # the same in Monte Carlo studies
  audit: 1 # samples of each method and shard on which CBC re-solves the simplex's programs

data:
  stand_in: true # false makes missing stock or CPI data an error
  files: {} # your own copies, such as {goyal_welch: PredictorData2024.xlsx, cpi: cpi.csv}
  prepared: {} # tables ready for analysis, such as {stock: {file: authors.xlsx, columns: {month: yyyymm, y: exret}}}
  cpi_units: auto # of your CPI file: percent, index or previous_year_100
  fred_vintage: null # a date, such as 2021-09-30, for FRED's data as it stood that day
  timeout: 20 # seconds for one attempt at a download
  attempts: 3
  back_off: 1 # seconds before the second attempt; each later wait doubles
  urls: # one address, or a list that is tried in order
    goyal_welch: # each year has a new sheet: to 2025, 2024 and 2023
      - https://docs.google.com/spreadsheets/d/1qwpl2R_DNujpU5YUkk8lacP1tTeMb9iJ/export?format=xlsx
      - https://docs.google.com/spreadsheets/d/1OIZg6htTK60wtnCVXvxAujvG1aKEOVYv/export?format=xlsx
      - https://docs.google.com/spreadsheets/d/1bM7vCWd3WOt95Sf9qjLPZjoiafgF_8EG/export?format=xlsx
    shiller: https://raw.githubusercontent.com/datasets/s-and-p-500/f23898667d8764ea9e8a641b0b41487437e33b39/data/data.csv
    fred_api: https://api.stlouisfed.org/fred
    fred_csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id={series}
    fred_vintage_csv: https://alfred.stlouisfed.org/graph/alfredgraph.csv?id={series}&vintage_date={vintage}

# What each study covers. A `last_month` of null means the newest data.
designs:
  lu_su_stock: &stock
    first_month: 1950-01
    last_month: 2005-12
    windows: [48, 60, 72, 96, 120, 144, 180]
    quantiles: [0.5, 0.05]
  lu_su_wage: &wage
    sizes: [50, 100, 150, 200]
    quantiles: [0.5, 0.05]
  lee_shin_stock: {<<: *stock, quantiles: [0.05, 0.5]}
  lee_shin_wage: {<<: *wage, quantiles: [0.05, 0.5]}
  bao_stock:
    first_month: 1994-01
    last_month: 2021-08
    windows: [48, 60, 72, 84, 96, 108, 120]
    quantiles: [0.05, 0.5, 0.95]
  tu_bodyfat: {sizes: [150, 200], quantiles: [0.5, 0.25, 0.75]}
  gao_cpi: {first_month: 2000-01, last_month: 2014-12, windows: [72, 108, 144]}
  all_methods: {windows: [120], quantiles: [0.05, 0.5, 0.95]}
  recent_stock: {first_month: 1950-01, first_forecast: 2006-01, last_month: null, windows: [48, 120, 180], quantiles: [0.05, 0.5]}
  recent_macro: {first_month: 1994-01, first_forecast: 2021-09, last_month: null, windows: [48, 120], quantiles: [0.05, 0.5, 0.95]}
  recent_cpi: {first_month: 2000-01, first_forecast: 2015-01, last_month: null, windows: [72, 108, 144]}
  stock_timing: {windows: [48], quantiles: [0.05, 0.5]}

# How much is computed. A scale falls back on `paper` for whatever it does not set.
#   count            random splits or replications
#   published_count  at least so many, for the one design of Bao's simulation whose figures are printed
#   step             forecast one month in so many
#   stand_in_step    the same, where stand-in data is used
#   thin_grids       keep only the ends of a simulation's grids
#   few_designs      keep two points inside each grid, and the smaller samples where they are slow; thin_grids overrules it
#   shard            months or replications in one job (five times as many for fast methods); 0 for all
#   pool_methods     run all methods in the same job, where they share their draws
#   readings         the other readings of the paper to run; all, if not set
#   other_folds      false leaves out the refits that measure how a method moves with the seed of its folds
scales:
  paper:
    lu_su_stock: {step: 1, shard: 144}
    lu_su_wage: {count: 200, shard: 40}
    lu_su_simulation: {count: 200, shard: 20, pool_methods: true}
    lee_shin_stock: {step: 1, shard: 60}
    lee_shin_wage: {count: 200, shard: 40}
    lee_shin_simulation: {count: 1000, shard: 25}
    bao_stock: {step: 1, shard: 120}
    bao_simulation: {count: 1000, shard: 50, pool_methods: true}
    tu_bodyfat: {count: 500, shard: 100}
    tu_simulation: {count: 500, shard: 50}
    gao_cpi: {step: 1, shard: 120}
    gao_simulation: {count: 2000, shard: 250}
    all_methods: {count: 100, step: 1, shard: 0}
    recent_stock: {step: 1, shard: 120}
    recent_macro: {step: 1, shard: 120, pool_methods: true}
    recent_cpi: {step: 1, shard: 120}
    stock_timing: {step: 1, shard: 240}
    optimality: {count: 200, shard: 20, pool_methods: true}
    bao_wide: {count: 50, shard: 10, pool_methods: true}
  quick:
    lu_su_stock: {stand_in_step: 23, readings: [same_month_ratios]}
    lu_su_simulation: {count: 60, few_designs: true, shard: 0}
    lee_shin_stock: {stand_in_step: 53, readings: [], other_folds: false}
    lee_shin_wage: {readings: []}
    lee_shin_simulation: {count: 30, few_designs: true, shard: 0, pool_methods: true, readings: []}
    bao_stock: {stand_in_step: 17, readings: [criterion_tuning], other_folds: false}
    bao_simulation: {count: 30, published_count: 1000, few_designs: true, shard: 0, readings: [hindsight]}
    tu_bodyfat: {readings: [reversed_loss, unit_constant, unit_constant_reversed, end_lines], other_folds: false}
    tu_simulation: {count: 40, few_designs: true, shard: 0, pool_methods: true, readings: [reversed_loss]}
    gao_simulation: {count: 400, few_designs: true, shard: 0, readings: []}
    all_methods: {count: 3, step: 37, pool_methods: true}
    recent_stock: {step: 23, shard: 0, pool_methods: true}
    recent_macro: {shard: 0}
    recent_cpi: {shard: 0, pool_methods: true}
    stock_timing: {step: 53, shard: 0, pool_methods: true}
    optimality: {count: 10, few_designs: true, shard: 0}
    bao_wide: {count: 2, few_designs: true, shard: 0}
  smoke:
    lu_su_stock: &tiny {count: 2, step: 97, shard: 0, pool_methods: true}
    lu_su_wage: *tiny
    lu_su_simulation: &thin {<<: *tiny, thin_grids: true}
    lee_shin_stock: {<<: *tiny, step: 199}
    lee_shin_wage: *tiny
    lee_shin_simulation: *thin
    bao_stock: *tiny
    bao_simulation: *thin
    tu_bodyfat: *tiny
    tu_simulation: *thin
    gao_cpi: &short {<<: *tiny, step: 7}
    gao_simulation: *thin
    all_methods: {<<: *tiny, step: 59}
    recent_stock: *tiny
    recent_macro: *short
    recent_cpi: *short
    stock_timing: {<<: *tiny, step: 199}
    optimality: *thin
    bao_wide: *thin

# Your methods, beside the papers' in their tables. docs/your-method.md shows how.
#   extra_methods:
#     EW: {estimator: "my_methods.py:EqualWeights", studies: [lu_su_wage]}
#     FromR: {forecasts: {lu_su_wage: from_r.csv}}
extra_methods: {}

# Studies on your own files, with the options of `quantavg compare`:
#   own_studies:
#     var: {file: returns.csv, target: return, time: date, window: 250, quantiles: [0.01, 0.05]}
own_studies: {}
