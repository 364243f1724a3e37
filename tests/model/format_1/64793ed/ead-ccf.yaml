format: 1
written_by: baselcli 0.1.0
kind: ead
method: fractional
factor: ccf
drawn: drawn
limit: limit
utilisation: utilisation
intercept: 0.20823328771704247
terms:
  - {column: utilisation, coefficient: -0.3743227010226005, missing: 0.5002087020877148}
ranges:
  utilisation: [0.0, 0.9992297297297298]
provenance:
  version: 0.1.0
  spec:
    features: [utilisation]
    select: none
    method: fractional
    factor: ccf
  data: {sha256: cd183931919062a7f75020314918e25ac4abab2c0a6e770cea19dcfb37da3394, bytes: 66094, rows: 370}
  result:
    method: fractional
    n: 370
    coefficients:
      intercept: {estimate: 0.20823328771704247, std_error: 0.09670431215360484, statistic: 2.153298886881956, p_value: 0.03129519622259348}
      utilisation:
        estimate: -0.3743227010226005
        std_error: 0.20867746392956624
        statistic: -1.793785941106432
        p_value: 0.07284734176335587
        vif: 1.0
    factor: ccf
    log_likelihood: -255.69565033794885
    mean_factor: 0.6199444280423647
    moved: 65
    total_drawn: 1082914.3299999998
    total_actual: 1543794.3299999998
    total_predicted: 1543464.5114274623
    total_before_floor: 1543464.5114274623
    bias: -0.00021364152343883447
    mad: 493.67442363113304
    rmse: 741.92737641499
    rmse_before_floor: 741.92737641499
    by_utilisation:
      - utilisation: 0-25%
        n: 120
        total_drawn: 51209.74999999999
        total_actual: 335603.4999999999
        total_predicted: 332687.996226779
        bias: -0.008687346148716801
      - utilisation: 25-50%
        n: 56
        total_drawn: 89070.54
        total_actual: 170616.16000000003
        total_predicted: 171078.93439905797
        bias: 0.0027123714369021723
      - utilisation: 50-75%
        n: 85
        total_drawn: 270061.75
        total_actual: 345127.68000000005
        total_predicted: 344243.4301353186
        bias: -0.002562094888133748
      - utilisation: 75-90%
        n: 40
        total_drawn: 169252.19000000003
        total_actual: 183872.54
        total_predicted: 185475.1417229593
        bias: 0.008715829579334144
      - utilisation: 90-95%
        n: 24
        total_drawn: 108346.50999999998
        total_actual: 112545.18
        total_predicted: 112234.7628362191
        bias: -0.0027581560026017637
      - utilisation: 95-99%
        n: 38
        total_drawn: 197278.34
        total_actual: 199997.46000000002
        total_predicted: 199966.26890740395
        bias: -0.00015595744363983144
      - utilisation: 99-100%
        n: 7
        total_drawn: 32119.85
        total_actual: 31889.430000000004
        total_predicted: 32202.577199724445
        bias: 0.009819780401356892
      - utilisation: 100% or more
        n: 34
        total_drawn: 165575.4
        total_actual: 164142.37999999998
        total_predicted: 165575.4
        bias: 0.008730347397180482
    notes: [Moved 65 values of ccf in to between 0 and 1 for the fit., 'Not fitted: 34 defaults with nothing undrawn, for
        which the drawn amount stands.']
    warnings: ['Conversion factors are unstable where little is undrawn: those beyond ±10, in 2 rows, hold 89% of their sum
        of squares. Pass --factor switch, which uses the limit factor there; clipping them is no cure.']
end: true
