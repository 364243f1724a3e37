format: 1
written_by: baselcli 0.1.0
kind: lgd
method: fractional
intercept: -3.9558249619062043
terms:
  - {column: ltv, coefficient: 3.6676745926340732, missing: 0.8234415173867228}
ranges:
  ltv: [0.472, 1.308]
provenance:
  version: 0.1.0
  spec:
    target: lgd
    features: [ltv]
    select: none
    method: two-stage
  data: {sha256: d4816ba9874bb5adba91067d528f6d7c334b50dd0ff0592f56c2a54ac2fe4f20, bytes: 135145, rows: 949}
  result:
    method: fractional
    n: 949
    coefficients:
      intercept: {estimate: -3.9558249619062043, std_error: 0.21119881897988876, statistic: -18.730336566337023, p_value: 2.801393812484767e-78}
      ltv:
        estimate: 3.6676745926340732
        std_error: 0.24692457815606375
        statistic: 14.853420506062353
        p_value: 6.610771791547516e-50
        vif: 1.0
    log_likelihood: -551.0713766714397
    mean_actual: 0.2911928283639135
    mean_predicted: 0.2911928283639136
    mse: 0.03923786205783209
    lgd_r2: 0.185290839037483
    notes: [Left out 195 rows in which lgd is missing or whose workout is still open (--projected or --include-open keeps
        those).]
    warnings: ['Accounts repeat in account, but errors and selection take the rows as independent, which can admit noise.
        Pass --cluster account.', 'Every row has a loss, so there is no first stage to fit, and the model is a fractional
        logit.']
end: true
