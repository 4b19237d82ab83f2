# What `make verify` runs: the tables on real data, as in `quick`, and the other folds that their claims allow for.
scale: verify
studies: [lu_su_stock, lu_su_wage, lee_shin_stock, lee_shin_wage, bao_stock, tu_bodyfat, gao_cpi]
scales:
  verify:
    lu_su_stock: {stand_in_step: 23, readings: [same_month_ratios]}
    lee_shin_stock: {stand_in_step: 53, readings: []}
    lee_shin_wage: {readings: []}
    bao_stock: {stand_in_step: 17, readings: [criterion_tuning]}
    tu_bodyfat: {readings: [reversed_loss, unit_constant, unit_constant_reversed, end_lines]}
