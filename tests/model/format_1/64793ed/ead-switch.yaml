format: 1
written_by: baselcli 0.1.0
kind: ead
method: linear
factor: switch
drawn: drawn
limit: limit
utilisation: utilisation
switch_at: 0.95
intercept: 0.5498345601634184
terms:
  - {column: utilisation, coefficient: -0.08152247068067808, missing: 0.4346716027958279}
near_limit:
  intercept: 0.218348132367835
  terms:
    - {column: utilisation, coefficient: 0.7809218924964634, missing: 0.9961411586750656}
ranges:
  utilisation: [0.0, 1.08]
calibration: {scale: 1.044311486952562, downturn_scale: 1.7828953094011328}
provenance:
  version: 0.1.0
  spec:
    features: [utilisation]
    select: none
  data: {sha256: cd183931919062a7f75020314918e25ac4abab2c0a6e770cea19dcfb37da3394, bytes: 66094, rows: 404}
  result:
    method: linear
    n: 404
    coefficients:
      intercept: {estimate: 0.5498345601634184, std_error: 0.034600782804186915, statistic: 15.890812738978983, p_value: 2.045949317895829e-42}
      utilisation:
        estimate: -0.08152247068067808
        std_error: 0.06475138739518391
        statistic: -1.2590073195364704
        p_value: 0.2089368135024443
        vif: 1.0
    factor: switch
    switch_at: 0.95
    log_likelihood: -130.65074560109423
    r2: 0.004883463330346505
    adj_r2: 0.0018026071796665155
    sigma: 0.36281950147660696
    mean_factor: 0.514399057168772
    near_limit:
      n: 79
      mean_factor: 0.9962565711939864
      coefficients:
        intercept: {estimate: 0.218348132367835, std_error: 0.20154750519592401, statistic: 1.083358150008253, p_value: 0.2820302430530174}
        utilisation:
          estimate: 0.7809218924964634
          std_error: 0.2022230185180863
          statistic: 3.8616864599250347
          p_value: 0.00023295887197712157
          vif: 1.0000000000000004
      steps: []
      dropped: {}
    total_drawn: 1082914.3299999998
    total_actual: 1543794.3299999998
    total_predicted: 1542740.5487331941
    total_before_floor: 1541640.3197984116
    floored: 36
    bias: -0.000682591745757799
    mad: 494.00779922847465
    rmse: 742.4736042888215
    rmse_before_floor: 742.6397689708717
    by_utilisation:
      - utilisation: 0-25%
        n: 120
        total_drawn: 51209.74999999999
        total_actual: 335603.4999999999
        total_predicted: 332127.2031336787
        bias: -0.010358345089729881
      - utilisation: 25-50%
        n: 56
        total_drawn: 89070.54
        total_actual: 170616.16000000003
        total_predicted: 171396.80872360765
        bias: 0.004575467667351285
      - utilisation: 50-75%
        n: 85
        total_drawn: 270061.75
        total_actual: 345127.68000000005
        total_predicted: 345051.5014840714
        bias: -0.00022072560487940152
      - utilisation: 75-90%
        n: 40
        total_drawn: 169252.19000000003
        total_actual: 183872.54
        total_predicted: 185737.25671224983
        bias: 0.01014135505089464
      - utilisation: 90-95%
        n: 24
        total_drawn: 108346.50999999998
        total_actual: 112545.18
        total_predicted: 112308.99187203535
        bias: -0.002098607225690552
      - utilisation: 95-99%
        n: 38
        total_drawn: 197278.34
        total_actual: 199997.46000000002
        total_predicted: 198405.48030526805
        bias: -0.007959999565654297
      - utilisation: 99-100%
        n: 7
        total_drawn: 32119.85
        total_actual: 31889.430000000004
        total_predicted: 32137.906502283324
        bias: 0.007791813848140983
      - utilisation: 100% or more
        n: 34
        total_drawn: 165575.4
        total_actual: 164142.37999999998
        total_predicted: 165575.4
        bias: 0.008730347397180482
    notes: [36 predictions raised to the drawn amount.]
  calibration:
    version: 0.1.0
    spec: {moc_confidence: 0.9, stressed_ccf: 0.9}
    data: {sha256: cd183931919062a7f75020314918e25ac4abab2c0a6e770cea19dcfb37da3394, bytes: 66094, rows: 404}
    result:
      n: 404
      mean_before: 0.5259598471349003
      mean_calibrated: 0.5271651864814249
      mean_final: 0.54926591003879
      margin:
        total: 0.04192371598905612
        a: 0.0
        b: 0.0
        c: 0.04192371598905612
        confidence: 0.9
      scale: 1.044311486952562
      downturn_scale: 1.7828953094011328
      long_run_ccf: 0.5271651864814249
      stressed_ccf: 0.9
      downturn_ccf: 0.9
      drawdown_years:
        - {period: '2017', n: 89, realised_ccf: 0.5154300920359696, predicted_ccf: 0.5500013612836127}
        - {period: '2018', n: 102, realised_ccf: 0.47831185236028084, predicted_ccf: 0.5463451116610997}
        - {period: '2019', n: 109, realised_ccf: 0.5936228401165371, predicted_ccf: 0.5522242454460898}
        - {period: '2020', n: 104, realised_ccf: 0.4959956634521754, predicted_ccf: 0.5474748328073445}
      warnings: ['The defaults span 4 calendar years; a long-run EAD needs at least 5. Add history, or a margin.']
end: true
