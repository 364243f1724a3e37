format: 1
written_by: baselcli 0.1.0
kind: lgd
method: fractional
intercept: -4.397364310149076
terms:
  - {column: ltv, coefficient: 4.0264077047597695, missing: 0.8416679499518769}
provenance:
  version: 0.1.0
  spec:
    target: lgd
    features: [ltv]
    method: fractional
  data: {sha256: b1219b64d12f0a701814cbddd907a2140966e7596c6a533bfb552ef07f7d32ce, rows: 1039}
  result:
    method: fractional
    n: 1039
    coefficients:
      intercept: {estimate: -4.397364310149076, std_error: 0.21670786148901075, statistic: -20.291669531204644, p_value: 1.5233340992196355e-91}
      ltv:
        estimate: 4.0264077047597695
        std_error: 0.24496601825192424
        statistic: 16.43659693492259
        p_value: 1.0463172455949136e-60
        vif: 1.0000000000000004
    steps:
      - action: enter
        feature: ltv
        statistic: 188.7253207953623
        df: 1
        p_value: 6.033520373198371e-43
        log_likelihood: -586.5172856494729
    log_likelihood: -586.5172856494729
    mean_actual: 0.2795307988450432
    mean_predicted: 0.2795307988450434
    mse: 0.037775360230676874
    lgd_r2: 0.22191345322809952
    notes: [Left out 219 rows in which lgd is missing or whose workout is still open (--include-open keeps those).]
end: true
