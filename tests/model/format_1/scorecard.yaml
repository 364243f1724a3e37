format: 1
written_by: baselcli 0.1.0
kind: pd
method: logit
intercept: -2.574070570692234
terms:
  - column: fico
    coefficient: -1.0617836810706813
    bands:
      - {below: 689.0, value: -0.6907054213525056}
      - {below: 741.0, value: 0.2405124549521176}
      - {value: 0.7326842648300919}
    special: {700.0: -0.3494629179928795}
    missing: 0.16533865403906586
  - column: ltv
    coefficient: -1.1645595344604265
    bands:
      - {below: 0.706, value: 0.44030505533182424}
      - {below: 0.9335, value: 0.14909268739563325}
      - {value: -0.43374076932560046}
    missing: 0.0
  - column: occupancy
    coefficient: -1.0216535194042085
    levels: {owner: 0.05889710632350215, investor: -0.3000376855977424}
    missing: 0.0
    unseen: 0.0
scorecard: {base_score: 600.0, base_odds: 50.0, pdo: 20.0}
calibration: {shift: -1.3481241306065022, margin: 0.1, floor: 0.005}
master_scale:
  - {grade: '1', below: 0.012, pd: 0.008196223556226265}
  - {grade: '2', below: 0.021, pd: 0.014367142665019157}
  - {grade: '3', pd: 0.038297652407084486}
provenance:
  version: 0.1.0
  spec:
    target: default
    features: [ltv, fico, occupancy]
    bin: true
    max_bins: 3
    special:
      fico: [700.0]
  data: {sha256: 544f3a80688f9b0b0ed5cd338ec29d78ad90cff807d387eecf17a78d4a0853f1, rows: 4036}
  result:
    method: logit
    n: 4036
    coefficients:
      intercept: {estimate: -2.574070570692234, std_error: 0.06505023909256932, statistic: -39.57050130175878, p_value: 0.0}
      fico:
        estimate: -1.0617836810706813
        std_error: 0.10978836300304286
        statistic: -9.671186016693348
        p_value: 3.9971853942500277e-22
        odds_ratio: 0.34583839445953796
        vif: 1.002268743027649
        sign: as expected
      ltv:
        estimate: -1.1645595344604265
        std_error: 0.20014914806991407
        statistic: -5.818458612942156
        p_value: 5.939276089315137e-09
        odds_ratio: 0.3120600834787681
        vif: 1.002062177894651
        sign: as expected
      occupancy:
        estimate: -1.0216535194042085
        std_error: 0.4536266085775025
        statistic: -2.2521904581566408
        p_value: 0.024310238753185186
        odds_ratio: 0.3599991821269273
        vif: 1.000216421131452
        sign: as expected
    steps:
      - action: enter
        feature: fico
        statistic: 95.58634673355651
        df: 1
        p_value: 1.4157947702619185e-22
        log_likelihood: -987.1475553667824
      - action: enter
        feature: ltv
        statistic: 34.4577906528707
        df: 1
        p_value: 4.355957690682419e-09
        log_likelihood: -970.81976178369
      - action: enter
        feature: occupancy
        statistic: 5.119477096446906
        df: 1
        p_value: 0.023658744704229084
        log_likelihood: -968.4317793314294
    defaults: 286
    log_likelihood: -968.4317793314294
    null_log_likelihood: -1032.6655096158545
    aic: 1944.8635586628588
    auc: 0.6958722610722611
    ks: 0.30872167832167835
    information_value: {ltv: 0.09681156293353513, fico: 0.33200128439324167, occupancy: 0.01789218820111289}
    shapes: {ltv: rising, fico: falling, occupancy: grouped}
    bins:
      ltv:
        - bin: '[-inf, 0.706)'
          n: 570.0
          defaults: 26.0
          woe: 0.44030505533182424
          information_value: 0.02384585439057686
          points: 201.92678574532715
        - bin: '[0.706, 0.9335)'
          n: 2421.0
          defaults: 149.0
          woe: 0.14909268739563325
          information_value: 0.01265612722225944
          points: 192.14144291643686
        - bin: '[0.9335, inf)'
          n: 1045.0
          defaults: 111.0
          woe: -0.43374076932560046
          information_value: 0.06030958132069884
          points: 172.55702338582776
        - bin: (missing)
          n: 0.0
          defaults: 0.0
          woe: 0.0
          information_value: 0.0
          points: 187.13161771640787
      fico:
        - bin: '[-inf, 689)'
          n: 1100.0
          defaults: 147.0
          woe: -0.6907054213525056
          information_value: 0.17948165527978785
          points: 165.97075129762817
        - bin: '[689, 741)'
          n: 1492.0
          defaults: 84.0
          woe: 0.2405124549521176
          information_value: 0.01966438801850004
          points: 194.50010183997045
        - bin: '[741, inf)'
          n: 1301.0
          defaults: 45.0
          woe: 0.7326842648300919
          information_value: 0.13011789387890751
          points: 209.57857321424046
        - bin: = 700
          n: 23.0
          defaults: 3.0
          woe: -0.3494629179928795
          information_value: 0.0018018927146858962
          points: 176.42526172533445
        - bin: (missing)
          n: 120.0
          defaults: 7.0
          woe: 0.16533865403906586
          information_value: 0.0009354545013604213
          points: 192.1970320939735
      occupancy:
        - bin: owner
          n: 3475.0
          defaults: 233.0
          woe: 0.05889710632350215
          information_value: 0.0029359040543282745
          points: 188.86782721550793
        - bin: investor
          n: 561.0
          defaults: 53.0
          woe: -0.3000376855977424
          information_value: 0.014956284146784616
          points: 178.28689999867296
        - bin: (missing)
          n: 0.0
          defaults: 0.0
          woe: 0.0
          information_value: 0.0
          points: 187.13161771640787
        - bin: (unseen)
          n: 0.0
          defaults: 0.0
          woe: 0.0
          information_value: 0.0
          points: 187.13161771640787
    notes: [Each weight of evidence is pulled towards 0 by 2 defaults at the overall odds (--smoothing).]
  calibration:
    version: 0.1.0
    spec: {mean_pd: 0.02, margin: 0.1, floor: 0.005, grades: 3}
    data: {sha256: 544f3a80688f9b0b0ed5cd338ec29d78ad90cff807d387eecf17a78d4a0853f1, rows: 4036}
    result:
      n: 4036
      mean_before: 0.07086223984142727
      mean_calibrated: 0.019999999999999983
      mean_final: 0.022
      shift: -1.3481241306065022
      concentration_cv: 0.13564183706125046
      grades:
        - grade: '1'
          below: 0.012
          pd: 0.008196223556226265
          n: 1135
          defaults: 23
          default_rate: 0.02026431718061674
          prudent_pd: 0.07631885096415199
        - grade: '2'
          below: 0.021
          pd: 0.014367142665019157
          n: 1321
          defaults: 69
          default_rate: 0.052233156699470096
          prudent_pd: 0.09787006600310244
        - grade: '3'
          below: null
          pd: 0.038297652407084486
          n: 1580
          defaults: 194
          default_rate: 0.12278481012658228
          prudent_pd: 0.13403378155375492
end: true
