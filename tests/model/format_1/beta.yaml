format: 1
written_by: baselcli 0.1.0
kind: lgd
method: beta
intercept: -3.9269652911447177
terms:
  - {column: ltv, coefficient: 3.141348371102755, missing: 0.8416679499518769}
precision: 1.5514145815037863
provenance:
  version: 0.1.0
  spec:
    target: lgd
    features: [ltv]
    method: beta
  data: {sha256: b1219b64d12f0a701814cbddd907a2140966e7596c6a533bfb552ef07f7d32ce, rows: 1039}
  result:
    method: beta
    n: 1039
    coefficients:
      intercept: {estimate: -3.9269652911447177, std_error: 0.229412173774228, statistic: -17.117510490133675, p_value: 1.0987474345068089e-65}
      ltv:
        estimate: 3.141348371102755
        std_error: 0.26344207440958956
        statistic: 11.924247021448473
        p_value: 8.848039596718835e-33
        vif: 1.0000000000000004
    steps:
      - action: enter
        feature: ltv
        statistic: 126.07982331016316
        df: 1
        p_value: 2.953606708198879e-29
        log_likelihood: 1280.7491013802596
    log_likelihood: 1280.7491013802596
    precision: 1.5514145815037863
    precision_std_error: 0.06741432716505973
    mean_actual: 0.2795307988450432
    mean_predicted: 0.2253545756737603
    mse: 0.041650223650799074
    lgd_r2: 0.14210007542403524
    notes: [Left out 219 rows in which lgd is missing or whose workout is still open (--include-open keeps those)., Moved
        211 values of lgd in to between 1e-05 and 0.99999 for the fit.]
end: true
