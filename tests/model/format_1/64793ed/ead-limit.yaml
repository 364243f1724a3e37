format: 1
written_by: baselcli 0.1.0
kind: ead
method: linear
factor: limit
drawn: drawn
limit: limit
utilisation: utilisation
intercept: 0.5334969010195284
terms:
  - {column: utilisation, coefficient: 0.46148923430473127, missing: 0.5444639169405303}
ranges:
  utilisation: [0.0, 1.08]
provenance:
  version: 0.1.0
  spec:
    features: [utilisation]
    select: none
    factor: limit
  data: {sha256: cd183931919062a7f75020314918e25ac4abab2c0a6e770cea19dcfb37da3394, bytes: 66094, rows: 404}
  result:
    method: linear
    n: 404
    coefficients:
      intercept: {estimate: 0.5334969010195284, std_error: 0.01334778754897551, statistic: 39.968938602148796, p_value: 4.088456940022439e-142}
      utilisation:
        estimate: 0.46148923430473127
        std_error: 0.0204999564976313
        statistic: 22.511717737452503
        p_value: 3.3496588289379965e-73
        vif: 1.0
    factor: limit
    log_likelihood: 201.98359232446467
    r2: 0.5576474675750259
    adj_r2: 0.556547088141133
    sigma: 0.14713326688091063
    mean_factor: 0.784761137154968
    total_drawn: 1082914.3299999998
    total_actual: 1543794.3299999998
    total_predicted: 1544795.4233847952
    total_before_floor: 1541512.7035901544
    floored: 41
    bias: 0.000648462923681814
    mad: 495.3422684955189
    rmse: 745.3317622975222
    rmse_before_floor: 746.4182854141465
    by_utilisation:
      - utilisation: 0-25%
        n: 120
        total_drawn: 51209.74999999999
        total_actual: 335603.4999999999
        total_predicted: 326979.0862361407
        bias: -0.025698223540157383
      - utilisation: 25-50%
        n: 56
        total_drawn: 89070.54
        total_actual: 170616.16000000003
        total_predicted: 172878.82985553247
        bias: 0.013261755835628053
      - utilisation: 50-75%
        n: 85
        total_drawn: 270061.75
        total_actual: 345127.68000000005
        total_predicted: 348966.0371012075
        bias: 0.011121556814009947
      - utilisation: 75-90%
        n: 40
        total_drawn: 169252.19000000003
        total_actual: 183872.54
        total_predicted: 186621.33323487098
        bias: 0.01494944941137466
      - utilisation: 90-95%
        n: 24
        total_drawn: 108346.50999999998
        total_actual: 112545.18
        total_predicted: 112259.83628846887
        bias: -0.0025353703422138496
      - utilisation: 95-99%
        n: 38
        total_drawn: 197278.34
        total_actual: 199997.46000000002
        total_predicted: 199395.05066857464
        bias: -0.0030120849106053393
      - utilisation: 99-100%
        n: 7
        total_drawn: 32119.85
        total_actual: 31889.430000000004
        total_predicted: 32119.85
        bias: 0.007225591677242127
      - utilisation: 100% or more
        n: 34
        total_drawn: 165575.4
        total_actual: 164142.37999999998
        total_predicted: 165575.4
        bias: 0.008730347397180482
    notes: [41 predictions raised to the drawn amount.]
end: true
