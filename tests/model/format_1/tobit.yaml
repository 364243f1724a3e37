format: 1
written_by: baselcli 0.1.0
kind: lgd
method: tobit
intercept: -0.4907760497260747
terms:
  - {column: ltv, coefficient: 0.8835998499961727, missing: 0.8416679499518769}
sigma: 0.23321456585119302
limits: [0.0, 1.0]
provenance:
  version: 0.1.0
  spec:
    target: lgd
    features: [ltv]
    method: tobit
  data: {sha256: b1219b64d12f0a701814cbddd907a2140966e7596c6a533bfb552ef07f7d32ce, rows: 1039}
  result:
    method: tobit
    n: 1039
    coefficients:
      intercept: {estimate: -0.4907760497260747, std_error: 0.047190238390493536, statistic: -10.39994851615205, p_value: 2.480671888060416e-25}
      ltv:
        estimate: 0.8835998499961727
        std_error: 0.05503260078646042
        statistic: 16.055934798079964
        p_value: 5.195029002255859e-58
        vif: 1.0000000000000004
    steps:
      - action: enter
        feature: ltv
        statistic: 229.97256461032256
        df: 1
        p_value: 6.044018534001575e-52
        log_likelihood: -187.35340789711614
    log_likelihood: -187.35340789711614
    sigma: 0.23321456585119302
    sigma_std_error: 0.0060331235738347545
    mean_actual: 0.2795307988450432
    mean_predicted: 0.27597103631143743
    mse: 0.037610739756141966
    lgd_r2: 0.2253042607750465
    notes: [Left out 219 rows in which lgd is missing or whose workout is still open (--include-open keeps those)., Censored
        211 rows at 0 and 0 at 1.]
end: true
