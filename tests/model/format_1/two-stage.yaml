format: 1
written_by: baselcli 0.1.0
kind: lgd
method: two-stage
intercept: -3.5169483327955247
terms:
  - {column: ltv, coefficient: 3.3606511026142276, missing: 0.8416679499518769}
no_loss:
  intercept: 1.6597852775773199
  terms:
    - {column: ltv, coefficient: -3.6809658192614454, missing: 0.8416679499518769}
provenance:
  version: 0.1.0
  spec:
    target: lgd
    features: [ltv]
    method: two-stage
  data: {sha256: b1219b64d12f0a701814cbddd907a2140966e7596c6a533bfb552ef07f7d32ce, rows: 1039}
  result:
    method: two-stage
    n: 1039
    coefficients:
      intercept: {estimate: -3.5169483327955247, std_error: 0.1806684629766313, statistic: -19.466310139863353, p_value: 2.120038333186299e-84}
      ltv:
        estimate: 3.3606511026142276
        std_error: 0.20157029646763383
        statistic: 16.672352829296194
        p_value: 2.082340295812766e-62
        vif: 1.0
    steps:
      - action: enter
        feature: ltv
        statistic: 160.6687777634839
        df: 1
        p_value: 8.082213119616571e-37
        log_likelihood: -518.3013077097648
    log_likelihood: -518.3013077097648
    mean_actual: 0.2795307988450432
    mean_predicted: 0.27942606348734483
    mse: 0.037636905119484816
    lgd_r2: 0.2247653137713873
    no_loss:
      coefficients:
        intercept: {estimate: 1.6597852775773199, std_error: 0.49900959730250866, statistic: 3.3261590289036627, p_value: 0.0008805167601399648}
        ltv:
          estimate: -3.6809658192614454
          std_error: 0.6126811546319952
          statistic: -6.007963181881128
          p_value: 1.878684887772462e-09
          odds_ratio: 0.025198625760595787
          vif: 1.0000000000000004
      steps:
        - action: enter
          feature: ltv
          statistic: 37.48661917875675
          df: 1
          p_value: 9.204227008146639e-10
          log_likelihood: -505.00905370069677
      dropped: {}
      log_likelihood: -505.00905370069677
    notes: [Left out 219 rows in which lgd is missing or whose workout is still open (--include-open keeps those).]
end: true
