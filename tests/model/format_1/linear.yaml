format: 1
written_by: baselcli 0.1.0
kind: lgd
method: linear
intercept: -0.3738649631894762
terms:
  - {column: ltv, coefficient: 0.776310612839515, missing: 0.8416679499518769}
calibration: {scale: 1.065621251825676, downturn_scale: 1.5248713289964406}
provenance:
  version: 0.1.0
  spec:
    target: lgd
    features: [ltv]
  data: {sha256: b1219b64d12f0a701814cbddd907a2140966e7596c6a533bfb552ef07f7d32ce, rows: 1039}
  result:
    method: linear
    n: 1039
    coefficients:
      intercept: {estimate: -0.3738649631894762, std_error: 0.037797753148202204, statistic: -9.891195429621947, p_value: 4.1721651472616715e-22}
      ltv:
        estimate: 0.776310612839515
        std_error: 0.04433715595359303
        statistic: 17.509255976005015
        p_value: 2.4606465062064349e-60
        vif: 1.0000000000000004
    steps:
      - action: enter
        feature: ltv
        statistic: 306.57404483326724
        df: 1
        p_value: 2.4606465062066446e-60
        log_likelihood: 232.35567870114465
    log_likelihood: 232.35567870114465
    r2: 0.22817800478671213
    adj_r2: 0.22743372128120265
    sigma: 0.19366816072399137
    mean_actual: 0.2795307988450432
    mean_predicted: 0.27955708727397893
    mse: 0.03746875698266323
    lgd_r2: 0.22822878314207484
    tests:
      breusch_pagan:
        name: Breusch-Pagan
        'null': the residuals' variance does not depend on the features
        statistic: 25.41721785580822
        p_value: 4.617782084525824e-07
        df: 1
        reason: null
        light: null
      jarque_bera:
        name: Jarque-Bera
        'null': the residuals have a normal distribution's skew and kurtosis
        statistic: 28.717622825799733
        p_value: 5.808278561472772e-07
        df: 2
        reason: null
        light: null
      kolmogorov_smirnov:
        name: Kolmogorov-Smirnov
        'null': the residuals are normal (conservative, as their scale is estimated)
        statistic: 0.053078088762178795
        p_value: 0.0057349974684153815
        df: null
        reason: null
        light: null
    notes: [Left out 219 rows in which lgd is missing or whose workout is still open (--include-open keeps those)., 2 predictions
        held to 0..1.]
  calibration:
    version: 0.1.0
    spec: {stressed_lgd: 0.4}
    data: {sha256: b1219b64d12f0a701814cbddd907a2140966e7596c6a533bfb552ef07f7d32ce, rows: 1258}
    result:
      n: 1258
      mean_before: 0.2623172148323233
      mean_calibrated: 0.2795307988450451
      scale: 1.065621251825676
      long_run_lgd: 0.27953079884504334
      stressed_lgd: 0.4
      downturn_lgd: 0.4
end: true
