format: 1
written_by: baselcli 0.1.0
kind: pd
method: logit
intercept: -3.586486100109516
terms:
  - column: fico
    coefficient: -1.007020303639632
    bands:
      - {below: 614.0, value: -1.7075112481178756}
      - {below: 637.0, value: -1.2932191046561434}
      - {below: 662.0, value: -0.9451851856534076}
      - {below: 689.0, value: -0.5852832878492211}
      - {below: 710.0, value: -0.24733732519465068}
      - {below: 737.0, value: 0.12592713076753034}
      - {below: 774.0, value: 0.5212726242402591}
      - {value: 1.0988106289666026}
    missing: 0.30939827265326947
  - column: ltv
    coefficient: -1.0084462361639965
    bands:
      - {below: 0.5815, value: 0.5271604829848018}
      - {below: 0.6755, value: 0.30999137163705814}
      - {below: 0.7465, value: 0.14136245893261495}
      - {below: 0.7945, value: -0.006039457956200089}
      - {below: 0.8655, value: -0.1770877872847295}
      - {below: 0.923, value: -0.3124701559810111}
      - {below: 1.0065, value: -0.4700676423447929}
      - {value: -0.6565617508751426}
    missing: 0.0
  - column: occupancy
    coefficient: -1.0022021169649156
    levels: {owner: 0.0673810383943973, investor: -0.40277915086405597}
    missing: 0.0
    unseen: 0.0
ranges:
  fico: [532.0, 850.0]
  ltv: [0.31, 1.348]
scorecard: {base_score: 600.0, base_odds: 50.0, pdo: 20.0, whole_points: true}
provenance:
  version: 0.1.0
  spec:
    target: default
    features: [fico, ltv, occupancy]
    select: none
    bin: true
    penalty: smooth
    whole_points: true
  data: {sha256: fa1b7dfc21883d63619e203ad249820310d02ee5c787050e73cb05e7e6cb0a2b, bytes: 1715323, rows: 19342, window: 12}
  result:
    method: logit
    n: 19342
    coefficients:
      intercept: {estimate: -3.586486100109516, std_error: 0.04845742974225101, statistic: -74.01313109643507, p_value: 0.0}
      fico:
        estimate: -1.007020303639632
        std_error: 0.05732671617170838
        statistic: -17.56633505089224
        p_value: 4.0007186879091295e-84
        odds_ratio: 0.3653058600220271
        vif: 1.0021296206352421
        sign: as expected
      ltv:
        estimate: -1.0084462361639965
        std_error: 0.1289074756652933
        statistic: -7.8230236916780145
        p_value: 2.8636501273929482e-18
        odds_ratio: 0.3647853297236207
        vif: 1.0022636381414938
        sign: as expected
      occupancy:
        estimate: -1.0022021169649156
        std_error: 0.21308485193163487
        statistic: -4.703300623577209
        p_value: 9.355264630736796e-07
        odds_ratio: 0.3670702189410108
        vif: 1.0003749129198256
        sign: as expected
    defaults: 678
    penalty: smooth
    effective_df: {fico: 3.387279593696694, ltv: 2.982841612581102, occupancy: 0.9553326709897663}
    anchor_precisions: {fico: 400.0, ltv: 400.0, occupancy: 400.0}
    log_likelihood: -2739.834959545152
    null_log_likelihood: -2937.87692540395
    aic: 5487.669919090304
    mean_pd: 0.03473387297825385
    auc: 0.711149435696882
    auc_corrected: 0.7061706750234278
    ks: 0.3275483729028294
    information_value: {fico: 0.4436833065880204, ltv: 0.07231799091595702, occupancy: 0.02470002544000087}
    raw_information_value: {fico: 0.45219110526148815, ltv: 0.08077159368155512, occupancy: 0.02470002544000087}
    shapes: {fico: falling, ltv: rising, occupancy: grouped}
    bins:
      fico:
        - bin: '[-inf, 614)'
          n: 387.0
          defaults: 56.0
          woe: -1.7075112481178756
          information_value: 0.09208116526378916
          points: 147.0
        - bin: '[614, 637)'
          n: 753.0
          defaults: 68.0
          woe: -1.2932191046561434
          information_value: 0.060857137817670805
          points: 159.0
        - bin: '[637, 662)'
          n: 1573.0
          defaults: 110.0
          woe: -0.9451851856534076
          information_value: 0.0594132252657765
          points: 169.0
        - bin: '[662, 689)'
          n: 2738.0
          defaults: 129.0
          woe: -0.5852832878492211
          information_value: 0.015284472816293753
          points: 180.0
        - bin: '[689, 710)'
          n: 2961.0
          defaults: 118.0
          woe: -0.24733732519465068
          information_value: 0.0028426374167058177
          points: 190.0
        - bin: '[710, 737)'
          n: 4056.0
          defaults: 91.0
          woe: 0.12592713076753034
          information_value: 0.035297800253835734
          points: 201.0
        - bin: '[737, 774)'
          n: 3825.0
          defaults: 70.0
          woe: 0.5212726242402591
          information_value: 0.06400960251432362
          points: 212.0
        - bin: '[774, inf)'
          n: 2544.0
          defaults: 26.0
          woe: 1.0988106289666026
          information_value: 0.11640221964214297
          points: 229.0
        - bin: (missing)
          n: 505.0
          defaults: 10.0
          woe: 0.30939827265326947
          information_value: 0.006002844270949774
          points: 206.0
      ltv:
        - bin: '[-inf, 0.5815)'
          n: 1569.0
          defaults: 32.0
          woe: 0.5271604829848018
          information_value: 0.018674072176171227
          points: 212.0
        - bin: '[0.5815, 0.6755)'
          n: 3489.0
          defaults: 88.0
          woe: 0.30999137163705814
          information_value: 0.017451980086544173
          points: 206.0
        - bin: '[0.6755, 0.7465)'
          n: 3886.0
          defaults: 119.0
          woe: 0.14136245893261495
          information_value: 0.0036197568743097978
          points: 201.0
        - bin: '[0.7465, 0.7945)'
          n: 2694.0
          defaults: 88.0
          woe: -0.006039457956200089
          information_value: 0.0007027482566141571
          points: 197.0
        - bin: '[0.7945, 0.8655)'
          n: 3478.0
          defaults: 142.0
          woe: -0.1770877872847295
          information_value: 0.004792873882713453
          points: 192.0
        - bin: '[0.8655, 0.923)'
          n: 1926.0
          defaults: 84.0
          woe: -0.3124701559810111
          information_value: 0.005581882723991685
          points: 188.0
        - bin: '[0.923, 1.0065)'
          n: 1534.0
          defaults: 84.0
          woe: -0.4700676423447929
          information_value: 0.020928921082361985
          points: 183.0
        - bin: '[1.0065, inf)'
          n: 766.0
          defaults: 41.0
          woe: -0.6565617508751426
          information_value: 0.009019358598848648
          points: 178.0
        - bin: (missing)
          n: 0.0
          defaults: 0.0
          woe: 0.0
          information_value: 0.0
          points: 197.0
      occupancy:
        - bin: owner
          n: 16570.0
          defaults: 542.0
          woe: 0.0673810383943973
          information_value: 0.004236072336553067
          points: 199.0
        - bin: investor
          n: 2772.0
          defaults: 136.0
          woe: -0.40277915086405597
          information_value: 0.020463953103447802
          points: 185.0
        - bin: (missing)
          n: 0.0
          defaults: 0.0
          woe: 0.0
          information_value: 0.0
          points: 197.0
        - bin: (unseen)
          n: 0.0
          defaults: 0.0
          woe: 0.0
          information_value: 0.0
          points: 197.0
    cutoffs:
      - max_pd: 0.009900990099009889
        min_points: 620.0
        approval_rate: 0.10247130596629098
        bad_rate: 0.006559031281533804
        rejected_bad_rate: 0.038306451612903226
        defaults_avoided: 0.9808259587020649
      - max_pd: 0.013023236472239071
        min_points: 612.0
        approval_rate: 0.19972081480715542
        bad_rate: 0.010613512813875226
        rejected_bad_rate: 0.0411525292331546
        defaults_avoided: 0.93952802359882
      - max_pd: 0.015985364908060667
        min_points: 606.0
        approval_rate: 0.2853376072794954
        bad_rate: 0.010327957963399166
        rejected_bad_rate: 0.04492512479201331
        defaults_avoided: 0.915929203539823
      - max_pd: 0.020985632373281337
        min_points: 598.0
        approval_rate: 0.3985110123048289
        bad_rate: 0.013492475350285417
        rejected_bad_rate: 0.049338146811071
        defaults_avoided: 0.8466076696165192
      - max_pd: 0.025711624380090847
        min_points: 592.0
        approval_rate: 0.5161824009926584
        bad_rate: 0.016326121794871796
        rejected_bad_rate: 0.055033126736482155
        defaults_avoided: 0.7595870206489675
      - max_pd: 0.03042841780646555
        min_points: 587.0
        approval_rate: 0.5960603867231931
        bad_rate: 0.01717408274785324
        rejected_bad_rate: 0.061436068091642135
        defaults_avoided: 0.7079646017699115
      - max_pd: 0.03720013469527137
        min_points: 581.0
        approval_rate: 0.6878812945920794
        bad_rate: 0.019917324314167605
        rejected_bad_rate: 0.0684114626470101
        defaults_avoided: 0.6091445427728613
      - max_pd: 0.050134216614012087
        min_points: 572.0
        approval_rate: 0.7929376486402647
        bad_rate: 0.023733455043359195
        rejected_bad_rate: 0.0784019975031211
        defaults_avoided: 0.4631268436578171
      - max_pd: 0.06945810317927781
        min_points: 562.0
        approval_rate: 0.8976837969186227
        bad_rate: 0.02718424235443184
        rejected_bad_rate: 0.10409297625063163
        defaults_avoided: 0.303834808259587
      - max_pd: 0.09253003865628995
        min_points: 553.0
        approval_rate: 0.9502636749043533
        bad_rate: 0.030195865070729053
        rejected_bad_rate: 0.12785862785862787
        defaults_avoided: 0.18141592920353977
      - max_pd: 0.27564905515714216
        min_points: 515.0
        approval_rate: 1.0
        bad_rate: 0.035053251990487026
        rejected_bad_rate: null
        defaults_avoided: 0.0
    warnings: ['Accounts repeat in account, but errors and selection take the rows as independent, which can admit noise.
        Pass --cluster account.']
end: true
