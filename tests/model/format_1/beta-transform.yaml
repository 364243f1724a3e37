format: 1
written_by: baselcli 0.1.0
kind: lgd
method: beta-transform
intercept: -4.459145136595658
terms:
  - {column: ltv, coefficient: 4.705992932644445, missing: 0.8416679499518769}
shape: [0.880070077329969, 2.2682902725120693]
provenance:
  version: 0.1.0
  spec:
    target: lgd
    features: [ltv]
    method: beta-transform
  data: {sha256: b1219b64d12f0a701814cbddd907a2140966e7596c6a533bfb552ef07f7d32ce, rows: 1039}
  result:
    method: beta-transform
    n: 1039
    coefficients:
      intercept: {estimate: -4.459145136595658, std_error: 0.32715201670898747, statistic: -13.63019302602134, p_value: 4.915814580837536e-39}
      ltv:
        estimate: 4.705992932644445
        std_error: 0.383752704254294
        statistic: 12.263087348893354
        p_value: 2.2166033067936853e-32
        vif: 1.0000000000000004
    steps:
      - action: enter
        feature: ltv
        statistic: 150.3833113265882
        df: 1
        p_value: 2.2166033067936853e-32
        log_likelihood: -2009.988442870646
    log_likelihood: -2009.988442870646
    r2: 0.12665102321387223
    adj_r2: 0.1258088351938278
    sigma: 1.6762617900791197
    mean_actual: 0.2795307988450432
    mean_predicted: 0.15197389944571119
    mse: 0.05535060692427859
    lgd_r2: -0.14009667519904068
    tests:
      breusch_pagan:
        name: Breusch-Pagan
        'null': the residuals' variance does not depend on the features
        statistic: 3.5368373792442407
        p_value: 0.060019800291626596
        df: 1
        reason: null
        light: null
      jarque_bera:
        name: Jarque-Bera
        'null': the residuals have a normal distribution's skew and kurtosis
        statistic: 205.66114522997623
        p_value: 2.1940662771136755e-45
        df: 2
        reason: null
        light: null
      kolmogorov_smirnov:
        name: Kolmogorov-Smirnov
        'null': the residuals are normal (conservative, as their scale is estimated)
        statistic: 0.18961268992594593
        p_value: 7.157630978818549e-33
        df: null
        reason: null
        light: null
    notes: [Left out 219 rows in which lgd is missing or whose workout is still open (--include-open keeps those)., Moved
        211 values of lgd in to between 1e-05 and 0.99999 for the fit.]
end: true
