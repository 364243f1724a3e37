format: 1
written_by: baselcli 0.1.0
kind: lgd
method: beta-transform
intercept: -2.9475123402529224
terms:
  - {column: ltv, coefficient: 3.401333187880432, missing: 0.8234415173867228}
shape: [0.9567270888085033, 2.328817731041416]
ranges:
  ltv: [0.472, 1.308]
provenance:
  version: 0.1.0
  spec:
    target: lgd
    features: [ltv]
    select: none
    method: beta-transform
  data: {sha256: d4816ba9874bb5adba91067d528f6d7c334b50dd0ff0592f56c2a54ac2fe4f20, bytes: 135145, rows: 949}
  result:
    method: beta-transform
    n: 949
    coefficients:
      intercept: {estimate: -2.9475123402529224, std_error: 0.22822161227891463, statistic: -12.915132404948148, p_value: 2.895843729763433e-35}
      ltv:
        estimate: 3.401333187880432
        std_error: 0.27369417734760615
        statistic: 12.42749561149983
        p_value: 5.8917804306207e-33
        vif: 1.0
    log_likelihood: -1442.6446690243522
    r2: 0.14021851030566723
    adj_r2: 0.1393106101053564
    sigma: 1.1077044800270799
    mean_actual: 0.2911928283639135
    mean_predicted: 0.2228468289865574
    mse: 0.04409989186279452
    lgd_r2: 0.08433884993222984
    tests:
      breusch_pagan:
        name: Breusch-Pagan
        'null': the residuals' variance does not depend on the features
        statistic: 2.1315176724728433
        p_value: 0.14429782290846785
        df: 1
        reason: null
        light: null
      jarque_bera:
        name: Jarque-Bera
        'null': the residuals have a normal distribution's skew and kurtosis
        statistic: 93.60146852302101
        p_value: 4.728238350448095e-21
        df: 2
        reason: null
        light: null
      kolmogorov_smirnov:
        name: Kolmogorov-Smirnov
        'null': the residuals are normal (conservative, as their scale is estimated)
        statistic: 0.133849828943215
        p_value: 3.413640726375905e-15
        df: null
        reason: null
        light: null
    notes: [Left out 195 rows in which lgd is missing or whose workout is still open (--projected or --include-open keeps
        those).]
    warnings: ['Accounts repeat in account, but errors and selection take the rows as independent, which can admit noise.
        Pass --cluster account.', 'The mean prediction is 22.3%, and the mean LGD 29.1%: the inverse of a transform is biased.
        Pass --smearing, or use --method fractional.']
end: true
